import { createRequire } from 'node:module';

/** A package that is loaded when it is first needed, for code that cannot await an import. */
export function lazyModule<Module>(specifier: string): () => Module {
  let module: Module | undefined;
  return () => {
    module ??= createRequire(import.meta.url)(specifier) as Module;
    return module;
  };
}
