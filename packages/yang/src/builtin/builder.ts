// Builds YANG statements. The modules in this folder import it whole, as `y`.
import type { Statement } from '../schema/statement.js';

/** Statements, alone or in the groups that stand in for YANG groupings. */
export type Part = Statement | readonly Part[];

/** A type's name, or a `type` statement. */
export type Type = string | Statement;

function flatten(parts: readonly Part[]): Statement[] {
  return parts.flatMap((part) => ('keyword' in part ? [part] : flatten(part)));
}

export function statement(keyword: string, argument?: string, ...parts: Part[]): Statement {
  return { keyword, argument, children: flatten(parts), file: '', line: 0 };
}

function named(keyword: string): (argument: string, ...parts: Part[]) => Statement {
  return (argument, ...parts) => statement(keyword, argument, parts);
}

function typed(keyword: string): (name: string, of: Type, ...parts: Part[]) => Statement {
  return (name, of, ...parts) => statement(keyword, name, typeStatement(of), parts);
}

function typeStatement(of: Type): Statement {
  return typeof of === 'string' ? statement('type', of) : of;
}

interface ModuleHeader {
  readonly name: string;
  readonly prefix: string;
  readonly revision: string;
  /** The YANG Semver version, for a module that has `ysv` as the prefix of ietf-yang-semver. */
  readonly version?: string;
  readonly namespace?: string;
  readonly yangVersion?: '1' | '1.1';
  /** Module names by prefix. */
  readonly imports?: Readonly<Record<string, string>>;
}

export function yangModule(header: ModuleHeader, ...body: Part[]): Statement {
  const { name, prefix, revision, version, yangVersion = '1.1', imports = {} } = header;
  const declaration = statement(
    'module',
    name,
    statement('yang-version', yangVersion),
    statement('namespace', header.namespace ?? `urn:ietf:params:xml:ns:yang:${name}`),
    statement('prefix', prefix),
    Object.entries(imports).map(([as, module]) => statement('import', module, statement('prefix', as))),
    // NetGauze looks for imports up to the first description, and would take `enum import` for one.
    statement('description', `The nodes of ${name} that yangcast implements.`),
    statement('revision', revision, version === undefined ? [] : statement('ysv:version', version)),
    body,
  );
  return inFile(declaration, `${name} (built in)`);
}

/** Copies, so that a part that is used twice becomes two statements, as it would in a parsed file. */
function inFile(source: Statement, file: string): Statement {
  return { ...source, file, children: source.children.map((child) => inFile(child, file)) };
}

// Definitions

export const typedef = typed('typedef');
export const grouping = named('grouping');
export const extension = named('extension');
export const features = (...names: string[]): Part => names.map((name) => statement('feature', name));
export const identity = (name: string, bases: readonly string[] = [], ...parts: Part[]): Statement =>
  statement('identity', name, baseStatements(bases), parts);
export const identities = (base: string, names: readonly string[]): Part =>
  names.map((name) => identity(name, [base]));

function baseStatements(bases: readonly string[]): Part {
  return bases.map((base) => statement('base', base));
}

// Nodes

export const container = named('container');
export const leaf = typed('leaf');
export const leafList = typed('leaf-list');
export const leaves = (of: Type, names: readonly string[], ...parts: Part[]): Part =>
  names.map((name) => leaf(name, of, parts));
export const list = (name: string, keys: readonly string[], ...parts: Part[]): Statement =>
  statement('list', name, keys.length > 0 ? statement('key', keys.join(' ')) : [], parts);
export const anydata = named('anydata');
export const choice = named('choice');
export const choiceCase = named('case');
export const augment = named('augment');
export const uses = named('uses');
export const refine = named('refine');
export const notification = named('notification');
export const rpc = named('rpc');
export const action = named('action');
export const input = (...parts: Part[]): Statement => statement('input', undefined, parts);
export const output = (...parts: Part[]): Statement => statement('output', undefined, parts);

// Properties

export const mandatory = statement('mandatory', 'true');
export const configFalse = statement('config', 'false');
export const userOrdered = statement('ordered-by', 'user');
export const presence = statement('presence', 'true');
export const atLeastOne = statement('min-elements', '1');
export const denyAll = statement('nacm:default-deny-all');
export const denyWrite = statement('nacm:default-deny-write');
export const ifFeature = named('if-feature');
export const when = named('when');
export const must = named('must');
export const units = named('units');
export const byDefault = (value: string | number | boolean): Statement => statement('default', String(value));

const HAS_STATUS = new Set(['typedef', 'container', 'list', 'leaf', 'leaf-list', 'notification']);

/** Marks a definition, and each node below it, as deprecated. */
export function deprecate(definition: Statement): Statement {
  const { keyword, argument, children } = definition;
  if (!HAS_STATUS.has(keyword)) return definition;
  return statement(keyword, argument, statement('status', 'deprecated'), children.map(deprecate));
}

// Types

export const type = named('type');
export const range = named('range');
export const length = named('length');
export const pattern = named('pattern');
export const identityref = (base: string): Statement => type('identityref', baseStatements([base]));
export const leafref = (path: string): Statement => type('leafref', statement('path', path));
export const union = (...members: Type[]): Statement => type('union', members.map(typeStatement));
export const bits = (...names: string[]): Statement =>
  type(
    'bits',
    names.map((name) => statement('bit', name)),
  );
export const enumValue = (name: string, value: number, ...parts: Part[]): Statement =>
  statement('enum', name, statement('value', String(value)), parts);
export const enumeration = (names: readonly string[], firstValue = 0): Statement =>
  type(
    'enumeration',
    names.map((name, index) => enumValue(name, firstValue + index)),
  );
