import {
  definesData,
  isLeafNode,
  SchemaError,
  substatements,
  type Identity,
  type LeafType,
  type ModuleFiles,
  type Schema,
} from '@yangcast/yang';
import { isProtocolModule } from './publisher-modules.js';

/**
 * Modules in the folder that nothing imports, for the leaves that no loaded module has an identity for. One with
 * nodes of its own is taken only for a leaf that its parent cannot do without.
 */
export function identitySuppliers(schema: Schema, files: ModuleFiles): string[] {
  const wanted = new Map<Identity, boolean>();
  for (const node of schema.nodes) {
    if (!isLeafNode(node) || isProtocolModule(node.module.name)) continue;
    const isRequired = node.isKey || node.mandatory || node.minElements > 0;
    for (const base of basesOf(node.type))
      if (base.descendants.size === 0) wanted.set(base, isRequired || wanted.get(base) === true);
  }
  if (wanted.size === 0) return [];

  const names = new Set([...wanted.keys()].map(({ name }) => name));
  const derives = (text: string): boolean =>
    [...text.matchAll(/\bbase\s+["']?[\w.-]+:([\w.-]+)/g)].some(([, name = '']) => names.has(name));
  const candidates = files
    .search(derives)
    .filter((name) => !schema.modules.has(name) && !isProtocolModule(name))
    .flatMap((name) => describe(files, name))
    .sort((a, b) => Number(a.hasData) - Number(b.hasData) || a.size - b.size);
  const chosen = [...wanted].map(([base, isRequired]) =>
    candidates.find(({ bases, hasData }) => bases.has(base.qualifiedName) && (isRequired || !hasData)),
  );
  return [...new Set(chosen.flatMap((candidate) => candidate?.name ?? []))];
}

function basesOf(type: LeafType): readonly Identity[] {
  if (type.base === 'union') return type.members.flatMap(basesOf);
  return type.base === 'identityref' ? type.bases : [];
}

interface Candidate {
  readonly name: string;
  readonly hasData: boolean;
  readonly size: number;
  /** What its identities are derived from, as `module:name`. */
  readonly bases: ReadonlySet<string>;
}

function describe(files: ModuleFiles, name: string): Candidate[] {
  try {
    const file = files.find(name, undefined);
    if (file?.statement.keyword !== 'module') return [];
    const { statement, text } = file;
    const modules = new Map(
      substatements(statement, 'import').map((link) => [
        substatements(link, 'prefix')[0]?.argument,
        link.argument,
      ]),
    );
    const bases = substatements(statement, 'identity')
      .flatMap((identity) => substatements(identity, 'base'))
      .map(({ argument = '' }) => argument.replace(/^[^:]*/, (prefix) => modules.get(prefix) ?? prefix));
    const hasData = definesData(statement.children) || substatements(statement, 'include').length > 0;
    return [{ name, hasData, size: text.length, bases: new Set(bases) }];
  } catch (error) {
    if (error instanceof SchemaError) return [];
    throw error;
  }
}
