import { join } from 'node:path';
import { type Clock, startRuntime } from 'busybird';
import { onTestFinished } from 'vitest';
import { apiAt } from './api.ts';
import { folderWith, write } from './folder.ts';

interface Options {
  /** Written beside the config. */
  files?: Record<string, unknown>;
  /** The folder of an earlier router, to restart on its store. */
  folder?: string;
  clock?: Clock;
  env?: Record<string, string>;
}

/** Runs a config (YAML text or an object) in this process, on a free port, until the test ends. */
export async function startRouter(
  config: string | object,
  { files = {}, folder = folderWith(), clock, env = {} }: Options = {},
) {
  write(folder, { ...files, 'busybird.yaml': config });
  const { log, logs } = recordingLog();
  const runtime = await startRuntime({ config: join(folder, 'busybird.yaml'), port: 0, log, clock, env });
  onTestFinished(() => runtime.stop());
  const statuses = (timeline = 'home') => runtime.main.timeline(timeline).getStatuses();
  return {
    ...apiAt(runtime.address ?? ''),
    runtime,
    main: runtime.main,
    folder,
    logs,
    statuses,
    texts: async (timeline?: string) => (await statuses(timeline)).map(({ text }) => text),
    stop: () => runtime.stop(),
  };
}

/** A logger that keeps its lines, each as `level: message {fields}`. */
export function recordingLog() {
  const logs: string[] = [];
  const method = (level: string) => (first: unknown, message?: string) =>
    void logs.push(`${level}: ${typeof first === 'string' ? first : `${message} ${JSON.stringify(first)}`}`);
  return { logs, log: { debug: method('debug'), info: method('info'), warn: method('warn'), error: method('error') } };
}
