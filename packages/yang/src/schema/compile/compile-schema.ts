import { memo } from '@yangcast/common';
import { SchemaError } from '../../errors.js';
import type { SchemaSource } from '../load/source.js';
import type { Module, Schema } from '../model.js';
import { reportProgress } from '../progress.js';
import { buildNodes } from './build-nodes.js';
import { markCounters } from './counters.js';
import { buildDraftTree } from './draft-tree.js';
import { Expander } from './expand.js';
import { Features } from './features.js';
import { Identities } from './identities.js';
import { duplicateError, findDefinition, type Library, type Linked, linkModules } from './link.js';
import { typeLeaves } from './type-leaves.js';
import { Types } from './types.js';

/** A shard in the host's thread is given the very source that the host has compiled. */
const compiled = new WeakMap<SchemaSource, Schema>();

/** Compiles modules into one schema tree. Throws a SchemaError that names the file, the line and the cause. */
export function compileSchema(source: SchemaSource): Schema {
  return memo(compiled, source, () => compile(source));
}

function compile(source: SchemaSource): Schema {
  const step = `compiling ${source.modules.length} YANG modules`;
  reportProgress(step);
  const library = linkModules(source);
  const features = new Features(library, source.features);
  const identities = new Identities(library, features);
  const types = new Types(features, identities);

  const drafts = buildDraftTree(library, new Expander(features, source.maxNodes), types);
  for (const { module, children } of library.modules)
    if (module.implemented) checkReferences(children, types);
  const { root, nodes, leaves } = buildNodes(drafts);
  reportProgress(`${step} of ${nodes.length} nodes`);
  typeLeaves(drafts, leaves, types);
  markCounters(nodes, source.plainCounters);

  return {
    root,
    nodes,
    modules: new Map([...library.preferred].map(([name, { module }]) => [name, module])),
    modulesByNamespace: indexByNamespace(library),
    allModules: library.modules.map(({ module }) => module),
    identities: identities.enabled,
  };
}

/** Finds the faults in typedefs and groupings that no node uses. */
function checkReferences(statements: readonly Linked[], types: Types): void {
  for (const statement of statements) {
    const { keyword } = statement;
    if (keyword === 'type') types.resolve(statement);
    else if (keyword === 'uses') findDefinition('grouping', statement);
    else if (keyword === 'typedef' || keyword === 'grouping') {
      const found = findDefinition(keyword, statement);
      if (found !== statement) throw duplicateError(statement, found);
    }
    checkReferences(statement.children, types);
  }
}

function indexByNamespace({ preferred }: Library): Map<string, Module> {
  const modules = new Map<string, Module>();
  for (const { module, file } of preferred.values()) {
    const other = modules.get(module.namespace);
    if (other) {
      throw new SchemaError(
        `${file}: "${module.name}" has the namespace of "${other.name}", ${module.namespace}`,
      );
    }
    modules.set(module.namespace, module);
  }
  return modules;
}
