import { SchemaError } from '../../errors.js';
import type { Expression, Module } from '../model.js';
import type { ModuleSource, SchemaSource, SourceFile } from '../load/source.js';
import type { Statement } from '../statement.js';
import { didYouMean } from '../suggest.js';
import { all, argumentOf, first, isExtension, splitName } from '../syntax/substatements.js';
import { BUILT_IN_TYPES } from './built-in-types.js';
import { describeModule, type MutableModule } from './module-facts.js';

/** A statement that knows where it stands, so that the names in it can be resolved. */
export interface Linked extends Statement {
  readonly argument: string;
  readonly children: readonly Linked[];
  readonly parent: Linked | undefined;
  readonly unit: Unit;
  readonly source: Statement;
}

/** A module's or submodule's file: the scope of a set of prefixes. */
interface Unit {
  readonly owner: LinkedModule;
  readonly imports: ReadonlyMap<string, LinkedModule>;
  /** Module names by prefix. */
  readonly prefixes: ReadonlyMap<string, string>;
}

export interface LinkedModule {
  readonly module: MutableModule;
  readonly file: string;
  /** The top-level statements of the module and of its submodules. */
  readonly children: Linked[];
  /** Those that define a name, by `keyword name`. */
  readonly definitions: Map<string, Linked>;
}

const DEFINITIONS = ['typedef', 'grouping', 'identity', 'feature', 'extension'] as const;
type DefinitionKeyword = (typeof DEFINITIONS)[number];

export interface Library {
  /** Imports first. */
  readonly modules: readonly LinkedModule[];
  /** The revision of each module that was asked for, or else the newest. */
  readonly preferred: ReadonlyMap<string, LinkedModule>;
}

/** Ties each import to its module, and each statement to its surroundings. */
export function linkModules(source: SchemaSource): Library {
  const pairs = source.modules.map((from): [ModuleSource, LinkedModule] => [
    from,
    { module: describeModule(from), file: from.main.statement.file, children: [], definitions: new Map() },
  ]);
  const modules = pairs.map(([, linked]) => linked);
  const rank = ({ module }: LinkedModule): string =>
    module.implemented ? 'requested' : (module.revision ?? '');
  const preferred = new Map<string, LinkedModule>();
  for (const linked of modules) {
    const rival = preferred.get(linked.module.name);
    if (!rival || rank(linked) > rank(rival)) preferred.set(linked.module.name, linked);
  }
  const library = { modules, preferred };
  for (const [{ main, submodules }, linked] of pairs) {
    for (const file of [main, ...submodules]) addFile(linked, file, library);
  }
  return library;
}

function addFile(owner: LinkedModule, { statement }: SourceFile, library: Library): void {
  const ownPrefix = argumentOf(first(statement, 'belongs-to') ?? statement, 'prefix') ?? '';
  const imports = new Map([[ownPrefix, owner]]);
  for (const link of all(statement, 'import')) {
    const prefix = argumentOf(link, 'prefix') ?? '';
    const imported = importedBy(link, library);
    if ((imports.get(prefix) ?? imported) !== imported)
      throw new SchemaError(`prefix "${prefix}" is used twice`, link);
    imports.set(prefix, imported);
  }
  const prefixes = new Map([...imports].map(([prefix, { module }]) => [prefix, module.name]));
  for (const child of linkStatement(statement, undefined, { owner, imports, prefixes }).children) {
    owner.children.push(child);
    if (!DEFINITIONS.some((keyword) => keyword === child.keyword)) continue;
    const key = `${child.keyword} ${child.argument}`;
    const earlier = owner.definitions.get(key);
    if (earlier) throw duplicateError(child, earlier);
    owner.definitions.set(key, child);
  }
}

function importedBy(link: Statement, { modules, preferred }: Library): LinkedModule {
  const name = link.argument ?? '';
  const revision = argumentOf(link, 'revision-date');
  const exact = modules.find(({ module }) => module.name === name && module.revision === (revision ?? ''));
  const imported = exact ?? preferred.get(name);
  if (!imported) throw new SchemaError(`module "${name}" is not among the sources`, link);
  return imported;
}

function linkStatement(source: Statement, parent: Linked | undefined, unit: Unit): Linked {
  const { keyword, argument = '', file, line } = source;
  const children: Linked[] = [];
  const linked = { keyword, argument, children, file, line, parent, unit, source };
  if (isExtension(source)) moduleOfPrefix(linked, splitName(keyword)[0]);
  else for (const child of source.children) children.push(linkStatement(child, linked, unit));
  return linked;
}

export function duplicateError(statement: Linked, earlier: Linked): SchemaError {
  const { keyword, argument } = statement;
  return new SchemaError(
    `${keyword} "${argument}" is already defined at ${earlier.file}:${earlier.line}`,
    statement,
  );
}

/** The module that a prefix means in a statement. No prefix means the statement's own. */
export function moduleOfPrefix(statement: Linked, prefix: string): LinkedModule {
  const { owner, imports } = statement.unit;
  const module = prefix === '' ? owner : imports.get(prefix);
  if (module) return module;
  const hint = didYouMean(prefix, imports.keys()) || '; is an import missing?';
  throw new SchemaError(`unknown prefix "${prefix}"${hint}`, statement);
}

/** Finds what a name refers to: in the enclosing statements, then at the top of its module (RFC 7950 §5.5). */
export function findDefinition(keyword: DefinitionKeyword, user: Linked, reference = user.argument): Linked {
  const [prefix, name] = splitName(reference);
  const home = moduleOfPrefix(user, prefix);
  if (home === user.unit.owner) {
    for (let scope = user.parent; scope?.parent; scope = scope.parent) {
      const local = scope.children.find((child) => child.keyword === keyword && child.argument === name);
      if (local) return local;
    }
  }
  const found = home.definitions.get(`${keyword} ${name}`);
  if (found) return found;
  const known = all(home, keyword).map(({ argument }) => argument);
  if (keyword === 'typedef' && prefix === '') known.push(...BUILT_IN_TYPES);
  const where = home === user.unit.owner ? '' : ` in module "${home.module.name}" (${home.file})`;
  const kind = keyword === 'typedef' ? 'type' : keyword;
  throw new SchemaError(`unknown ${kind} "${name}"${where}${didYouMean(name, known)}`, user);
}

/** `module:name` for a definition. */
export function qualifiedNameOf(definition: Linked): string {
  return `${definition.unit.owner.module.name}:${definition.argument}`;
}

export function toExpression(statement: Linked, module: Module): Expression {
  const [message, appTag] = ['error-message', 'error-app-tag'].map((name) => argumentOf(statement, name));
  return { text: statement.argument, prefixes: statement.unit.prefixes, module, message, appTag };
}
