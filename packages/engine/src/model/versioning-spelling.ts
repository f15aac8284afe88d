import type { Schema, SchemaNode } from '@yangcast/yang';

export const VERSIONING_MODULE = 'ietf-yang-push-revision';

/** The names that changed between drafts of notification versioning, without their module. */
export interface VersioningSpelling {
  readonly pinList: string;
  readonly nameLeaf: string;
  readonly versionLeaf: string;
  readonly versionUnsupported: string;
  readonly incompatible: string;
}

const DRAFT_08: VersioningSpelling = {
  pinList: 'module-version-config',
  nameLeaf: 'module-name',
  versionLeaf: 'revision-label',
  versionUnsupported: 'revision-label-unsupported',
  incompatible: 'incompatible-revision-and-revision-label',
};

const DRAFT_19: VersioningSpelling = {
  pinList: 'module-version-subs',
  nameLeaf: 'name',
  versionLeaf: 'version',
  versionUnsupported: 'version-unsupported',
  incompatible: 'incompatible-revision-and-version',
};

export const SPELLINGS: readonly VersioningSpelling[] = [DRAFT_08, DRAFT_19];

export function isSpelledDifferently({ module, name }: SchemaNode): boolean {
  return module.name === VERSIONING_MODULE && Object.values(DRAFT_08).includes(name);
}

/** Reads each name from the schema, since the drafts in between did not change them all at once. */
export function spellingOf(schema: Schema): VersioningSpelling {
  const names = new Set(schema.identities.keys());
  for (const node of schema.nodes) names.add(node.qualifiedName);
  const spell = (part: keyof VersioningSpelling): string =>
    names.has(`${VERSIONING_MODULE}:${DRAFT_19[part]}`) ? DRAFT_19[part] : DRAFT_08[part];
  return {
    pinList: spell('pinList'),
    nameLeaf: spell('nameLeaf'),
    versionLeaf: spell('versionLeaf'),
    versionUnsupported: spell('versionUnsupported'),
    incompatible: spell('incompatible'),
  };
}
