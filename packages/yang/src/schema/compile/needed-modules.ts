import type { Identity } from '../model.js';
import { all } from '../syntax/substatements.js';
import { type Draft, stepsOf } from './draft.js';
import { leafrefPrefixes } from './leafref-path.js';
import { type Library, type Linked, type LinkedModule, moduleOfPrefix } from './link.js';
import { definesData } from './module-facts.js';
import { membersOf, type Types } from './types.js';

const NEEDY = new Set(['type', 'if-feature', 'when', 'must', 'default']);
const QUALIFIED_NAME = /([\w.-]+):([\w.-]+)/g;
const QUOTED_NAME = /['"]([\w.-]+):([\w.-]+)['"]/g;

/**
 * The modules that have to be implemented for a node's sake: those of its leafref's targets (RFC 7950 §5.6.5), of
 * its features (§5.6.2), and of the identities that it tests or takes as values (§9.10.2).
 */
export class NeededModules {
  private readonly seen = new Set<Linked>();

  constructor(
    private readonly library: Library,
    private readonly types: Types,
  ) {}

  /** A statement that many nodes share is answered for once. */
  *of(draft: Draft): Generator<LinkedModule> {
    for (const statement of draft.properties) {
      if (!NEEDY.has(statement.keyword) || this.seen.has(statement)) continue;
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
          return member.base === 'identityref' ? this.suppliersOf(member.bases) : [];
        });
      case 'if-feature':
        return featureModules(statement);
      case 'default':
        return identityModules(statement, QUALIFIED_NAME);
      default:
        return identityModules(statement, QUOTED_NAME);
    }
  }

  /** Modules with nodes of their own are taken only where no other has a value to offer. */
  private suppliersOf([base, ...others]: readonly Identity[]): string[] {
    const values = [...(base?.descendants ?? [])].filter(({ ancestors }) =>
      others.every((each) => ancestors.has(each)),
    );
    const modules = [...new Set(values.map(({ module }) => module))];
    const harmless = modules.filter(
      ({ name, implemented }) =>
        implemented || !definesData(this.library.preferred.get(name)?.children ?? []),
    );
    return (harmless.length > 0 ? harmless : modules.slice(0, 1)).map(({ name }) => name);
  }
}

function leafrefModules(path: Linked, leaf: Draft): string[] {
  const names = leafrefPrefixes(path).map((prefix) => moduleOfPrefix(path, prefix).module.name);
  // RFC 6020 §6.4.1 leaves open whether an unprefixed path in a typedef leads into the module that defines it.
  const { owner } = path.unit;
  const [[prefix, top] = []] = path.argument.trim().startsWith('/') ? stepsOf(path.argument) : [];
  const isHome =
    prefix === '' && owner.module !== leaf.module && owner.children.some(({ argument }) => argument === top);
  return isHome ? [...names, owner.module.name] : names;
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
