import { createRequire } from 'node:module';

/** A package could not be loaded. The installation is at fault, and not the input that needed the package. */
class LoadError extends Error {
  override readonly name = 'LoadError';
}

/** A package that is loaded when it is first needed, for code that cannot await an import. */
export function lazyModule<Module>(specifier: string): () => Module {
  let module: Module | undefined;
  return () => {
    module ??= load(specifier) as Module;
    return module;
  };
}

/** For a `catch` that falls back on bad input, and must not hide a broken installation that way. */
export function rethrowLoadError(error: unknown): void {
  if (error instanceof LoadError) throw error;
}

function load(specifier: string): unknown {
  try {
    return createRequire(import.meta.url)(specifier);
  } catch (cause) {
    const [reason] = String(cause).split('\n');
    throw new LoadError(`cannot load the package ${specifier}: ${reason}`, { cause });
  }
}
