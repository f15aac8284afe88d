import type { Identity } from '../model.js';
import { all } from '../syntax/substatements.js';
import { definitionGuard } from './cycle-guard.js';
import type { Features } from './features.js';
import { findDefinition, type Library, type Linked, qualifiedNameOf } from './link.js';

interface MutableIdentity extends Identity {
  readonly ancestors: Set<MutableIdentity>;
  readonly descendants: Set<MutableIdentity>;
}

/** The identities of all modules. Revisions of one module share theirs, since a value names no revision. */
export class Identities {
  /** By `module:name`, without those that a feature turns off. */
  readonly enabled = new Map<string, Identity>();
  private readonly known = new Map<string, MutableIdentity>();
  private readonly guard = definitionGuard('identity');

  constructor(
    private readonly library: Library,
    private readonly features: Features,
  ) {
    for (const linked of library.modules) {
      for (const definition of all(linked, 'identity')) this.compile(definition);
    }
  }

  /** The identities that the `base` substatements name. */
  basesOf(statement: Linked): MutableIdentity[] {
    return all(statement, 'base').map((base) => this.compile(findDefinition('identity', base)));
  }

  private compile(anyRevision: Linked): MutableIdentity {
    const qualifiedName = qualifiedNameOf(anyRevision);
    const known = this.known.get(qualifiedName);
    if (known) return known;

    const name = anyRevision.argument;
    const preferred = this.library.preferred.get(anyRevision.unit.owner.module.name);
    const definition = preferred?.definitions.get(`identity ${name}`) ?? anyRevision;
    const bases = this.guard.through(definition, () => this.basesOf(definition));
    const identity: MutableIdentity = {
      name,
      module: definition.unit.owner.module,
      qualifiedName,
      ancestors: new Set(bases.flatMap((base) => [base, ...base.ancestors])),
      descendants: new Set(),
    };
    this.known.set(qualifiedName, identity);
    if (this.features.allow(definition)) {
      this.enabled.set(qualifiedName, identity);
      for (const ancestor of identity.ancestors) ancestor.descendants.add(identity);
    }
    return identity;
  }
}
