// Vendors' folders hold early revisions and drafts of the publisher's modules, such as the YANG library of RFC 7895.

import { SchemaError, SchemaSizeError, type Schema } from '@yangcast/yang';
import { isProtocolModule } from './publisher-modules.js';
import { isSpelledDifferently } from './versioning-spelling.js';

/** Undefined where the modules are at fault. Having too many of them is not mended by trying others. */
export function unlessUnfit<Result>(load: () => Result): Result | undefined {
  try {
    return load();
  } catch (error) {
    if (error instanceof SchemaError && !(error instanceof SchemaSizeError)) return undefined;
    throw error;
  }
}

/**
 * Those of a folder's copies that have to give way to the built-in modules: with them the publisher's modules do
 * not compile, or lack something that it implements. `copies` has imports first.
 */
export function unusableModules(
  copies: readonly string[],
  compileWithout: (superseded: readonly string[]) => Schema,
): string[] {
  const builtIn = copies.length > 0 ? unlessUnfit(() => compileWithout(copies)) : undefined;
  if (!builtIn) return [...copies];
  const needed = partsOf(builtIn);
  let superseded = [...copies];

  function take(some: readonly string[]): void {
    const rest = superseded.filter((name) => !some.includes(name));
    const parts = unlessUnfit(() => new Set(partsOf(compileWithout(rest))));
    if (parts && needed.every((part) => parts.has(part))) superseded = rest;
    else if (some.length > 1) {
      take(some.slice(0, some.length >> 1));
      take(some.slice(some.length >> 1));
    }
  }
  take(copies);
  return superseded;
}

/** The paths of the nodes in the publisher's modules. */
function partsOf({ nodes }: Schema): string[] {
  return nodes
    .filter(({ module, lineage }) => isProtocolModule(module.name) && !lineage.some(isSpelledDifferently))
    .map(({ lineage }) => lineage.map(({ member }) => member).join('/'));
}
