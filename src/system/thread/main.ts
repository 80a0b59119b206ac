import { parentPort, workerData } from 'node:worker_threads';
import { messageOf } from '../../status/errors.ts';
import type { ThreadReply, ThreadRequest, ThreadTask } from './protocol.ts';

const { module, name, loader } = workerData as ThreadTask;
const exported = await (loader ? (await import(loader)).importInThread(module) : import(module));
const generate: (...args: unknown[]) => typeof pieces = exported[name];
if (typeof generate !== 'function') throw new Error(`a Thread can run "${name}" only if ${module} exports it`);
let pieces: Generator | AsyncGenerator;

async function replyTo({ args, isWhole }: ThreadRequest): Promise<ThreadReply> {
  try {
    if (args) pieces = generate(...args);
    return isWhole ? { value: [...(pieces as Generator)] } : await pieces.next();
  } catch (error) {
    return { error: messageOf(error), isBadInput: error instanceof Error && error.name === 'BadInputError' };
  }
}

parentPort?.on('message', async (order: ThreadRequest) => parentPort?.postMessage(await replyTo(order)));
