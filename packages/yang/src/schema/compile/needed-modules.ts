import type { Identity } from '../model.js';
import { all } from '../syntax/substatements.js';
import { derivedFromAll } from '../values/readers.js';
import { type Draft, stepsOf } from './draft.js';
import { leafrefPrefixes } from './leafref-path.js';
import { type Library, type Linked, type LinkedModule, moduleOfPrefix } from './link.js';
import { definesData } from './module-facts.js';
import { membersOf, type Types } from './types.js';

const REFERRING_KEYWORDS = new Set(['type', 'if-feature', 'when', 'must', 'default']);
const QUALIFIED_NAME = /([\w.-]+):([\w.-]+)/g;
const QUOTED_NAME = /['"]([\w.-]+):([\w.-]+)['"]/g;

/**
 * The modules that have to be implemented for a node: those of its leafref's targets (RFC 7950 §5.6.5), of
 * its features (§5.6.2), and of the identities that it tests or takes as values (§9.10.2).
 */
export class NeededModules {
  private readonly seen = new Set<Linked>();

  constructor(
    private readonly library: Library,
    private readonly types: Types,
  ) {}

  /** A statement that many nodes share is looked at only once. */
  *of(draft: Draft): Generator<LinkedModule> {
    for (const statement of draft.properties) {
      if (!REFERRING_KEYWORDS.has(statement.keyword) || this.seen.has(statement)) continue;
      this.seen.add(statement);
      for (const name of this.namedBy(statement, draft)) {
        const linked = this.library.preferred.get(name);
        if (linked) yield linked;
      }
    }
  }

  private namedBy(statement: Linked, draft: Draft): string[] {
    switch (statement.keyword) {
      case 'type':
        return membersOf(this.types.resolve(statement).type).flatMap((member) => {
          if (member.base === 'leafref') return leafrefModules(member.path, draft);
          return member.base === 'identityref' ? this.modulesDeriving(member.bases) : [];
        });
      case 'if-feature':
        return featureModules(statement);
      case 'default':
        return identityModules(statement, QUALIFIED_NAME);
      default:
        return identityModules(statement, QUOTED_NAME);
    }
  }

  /** A module that would add data nodes is taken only if no other module has a derived identity. */
  private modulesDeriving(bases: readonly Identity[]): string[] {
    const modules = [...new Set(derivedFromAll(bases).map(({ module }) => module))];
    const addingNoData = modules.filter(
      ({ name, implemented }) =>
        implemented || !definesData(this.library.preferred.get(name)?.children ?? []),
    );
    return (addingNoData.length > 0 ? addingNoData : modules.slice(0, 1)).map(({ name }) => name);
  }
}

function leafrefModules(path: Linked, leaf: Draft): string[] {
  const names = leafrefPrefixes(path).map((prefix) => moduleOfPrefix(path, prefix).module.name);
  // RFC 6020 §6.4.1 leaves open whether an unprefixed path in a typedef leads into the module that defines it.
  const { owner } = path.unit;
  const [[prefix, top] = []] = path.argument.trim().startsWith('/') ? stepsOf(path.argument) : [];
  const targetsOwner =
    prefix === '' && owner.module !== leaf.module && owner.children.some(({ argument }) => argument === top);
  return targetsOwner ? [...names, owner.module.name] : names;
}

/** Of the enabled features in an `if-feature`, and of those that they depend on. */
function featureModules(condition: Linked): string[] {
  return [...condition.argument.matchAll(/(?:([\w.-]+):)?([\w.-]+)/g)].flatMap(
    ([, prefix = '', name = '']) => {
      const { module, definitions } = moduleOfPrefix(condition, prefix);
      const feature = definitions.get(`feature ${name}`);
      if (!feature || !module.features.includes(name)) return [];
      return [module.name, ...all(feature, 'if-feature').flatMap(featureModules)];
    },
  );
}

function identityModules({ argument, unit }: Linked, names: RegExp): string[] {
  return [...argument.matchAll(names)].flatMap(([, prefix = '', name = '']) => {
    const linked = unit.imports.get(prefix);
    return linked?.definitions.has(`identity ${name}`) ? [linked.module.name] : [];
  });
}
