// Makes it possible to name a plugin that blocks the process in `spawnSync`. A stack sample that falls due in native
// code is taken only when the next JavaScript function is entered. Node's `spawnSync` enters none on its way back, so
// the plugin would already have left the stack. Importing this file before any plugin wraps `spawnSync`, so that it
// calls a function before it returns.
import childProcess from 'node:child_process';
import { syncBuiltinESMExports } from 'node:module';

const enter = (result: unknown): unknown => result;

childProcess.spawnSync = new Proxy(childProcess.spawnSync, {
  apply: (spawnSync, self, args) => enter(Reflect.apply(spawnSync, self, args)),
});
syncBuiltinESMExports();
