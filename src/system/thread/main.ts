import { parentPort, workerData } from 'node:worker_threads';
import { messageOf } from '../../status/errors.ts';
import type { Order, Reply, Work } from './protocol.ts';

const { module, name } = workerData as Work;
const generate: (...args: unknown[]) => typeof pieces = (await import(module))[name];
let pieces: Generator | AsyncGenerator;

async function replyTo({ args, isWhole }: Order): Promise<Reply> {
  try {
    if (args) pieces = generate(...args);
    return isWhole ? { value: [...(pieces as Generator)] } : await pieces.next();
  } catch (error) {
    return { error: messageOf(error), isBadInput: error instanceof Error && error.name === 'BadInputError' };
  }
}

parentPort?.on('message', async (order: Order) => parentPort?.postMessage(await replyTo(order)));
