import { createRequire } from 'node:module';
import type * as Koffi from 'koffi';
import { asError } from './errors.js';

type Ffi = typeof Koffi;

/** Binds C functions of the running process on first use. Gives the error instead where that cannot be done. */
export function lazyBinding<T>(bind: (process: Koffi.LibraryHandle, ffi: Ffi) => T): () => T | Error {
  let binding: T | Error | undefined;
  return () => {
    try {
      if (binding === undefined) {
        // Not an import: koffi throws while loading on a system that it has no binary for.
        const ffi = createRequire(import.meta.url)('koffi') as Ffi;
        binding = bind(ffi.load(null), ffi);
      }
    } catch (error) {
      binding = asError(error);
    }
    return binding;
  };
}
