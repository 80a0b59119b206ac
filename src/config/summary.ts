import { mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { homedir } from 'node:os';
import { dirname, join, resolve } from 'node:path';
import { fileURLToPath } from 'node:url';
import { LMDB_PLUGIN } from '../plugin/storages.ts';
import { cacheFolder } from '../system/cache-folder.ts';
import { digest } from '../system/digest.ts';
import { stampOf } from '../system/stamp.ts';
import { VERSION } from '../system/version.ts';
import type { Config } from './load.ts';
import { readText } from './source.ts';

const VARIABLE = /\$\{(?:file:([^}]*)|(\w+))/g;

/** All that it takes to count the statuses of a config, which is much faster to read than the config. */
export interface Summary {
  /** The folder of its LMDB store. */
  store: string;
  timelines: string[];
}

interface SavedSummary extends Summary {
  files: string[];
  fingerprint: string;
}

/** Keeps the summary of a config that has passed every check. */
export function saveSummary({ source, storage, timelines, registry, files: named }: Config): void {
  // The effect of a `was` depends on the store, so a config that has one must be read in full each time.
  if (storage.plugin !== LMDB_PLUGIN || timelines.some(({ was }) => was !== undefined)) return;
  const files = [...registry.files, ...named];
  const saved: SavedSummary = {
    store: String(storage.options.path),
    timelines: timelines.map(({ name }) => name),
    files,
    fingerprint: fingerprintOf(source.text, source.folder, files),
  };
  const place = placeOf(source.file);
  try {
    mkdirSync(dirname(place), { recursive: true, mode: 0o700 });
    writeFileSync(place, JSON.stringify(saved), { mode: 0o600 });
  } catch {
    // With no folder to write to, the config is read each time.
  }
}

/** Gives undefined if there is none, or if anything that it was made from has changed since. */
export function savedSummary(file: string): Summary | undefined {
  try {
    const { files, fingerprint, ...summary }: SavedSummary = JSON.parse(readFileSync(placeOf(file), 'utf8'));
    return fingerprint === fingerprintOf(readText(file), dirname(resolve(file)), files) ? summary : undefined;
  } catch {
    return undefined;
  }
}

function placeOf(file: string): string {
  return join(cacheFolder('configs'), `${digest(resolve(file))}.json`);
}

function fingerprintOf(text: string, folder: string, files: string[]): string {
  const variables = Array.from(text.matchAll(VARIABLE), ([, path = '', name]) =>
    name ? process.env[name] : stampOf(resolve(folder, path)),
  );
  const stamps = [fileURLToPath(import.meta.url), ...files].map((file) => stampOf(file));
  return digest(JSON.stringify([VERSION, homedir(), text, variables, stamps]));
}
