// Preloaded into the built command: kills it at the step of a migration that KILL_AT_STEP numbers, from 1.
import { LmdbStorage } from '../../dist/src/storage/lmdb/lmdb-storage.js';
import { ProgressLine } from '../../dist/src/system/progress.js';

let left = Number(process.env.KILL_AT_STEP);
const step = () => --left === 0 && process.kill(process.pid, 'SIGKILL');

// This is shown inside the transaction of a slice, before its commit.
ProgressLine.prototype.show = (text) => text.startsWith('migrating') && step();

for (const name of ['putState', 'editStatuses']) {
  const write = LmdbStorage.prototype[name];
  LmdbStorage.prototype[name] = async function (args) {
    const result = await write.call(this, args);
    if (args.entries?.length !== 0) step();
    return result;
  };
}
