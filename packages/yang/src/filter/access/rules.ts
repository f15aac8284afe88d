import { DataError, FilterError } from '../../errors.js';
import { isJsonObject, type Json, type JsonObject } from '../../tree/index.js';
import { InstancePattern, type Instances } from '../instance-pattern.js';
import type { Names } from '../names.js';

const OPERATIONS = ['create', 'read', 'update', 'delete', 'exec'] as const;

export type AccessOperation = (typeof OPERATIONS)[number];

/** A rule as it applies to one user. */
export interface Rule {
  readonly permit: boolean;
  /** Undefined for any. */
  readonly module: string | undefined;
  readonly operations: ReadonlySet<string>;
  /** `any` where the rule has no rule-type. */
  readonly type: 'any' | 'rpc' | 'notification' | 'data';
  /** Of an RPC or a notification. Undefined for any. */
  readonly name: string | undefined;
  /** For a data rule; the root for one of any type. */
  readonly instances: Instances | undefined;
}

interface RuleList {
  readonly groups: readonly string[];
  readonly namesUser: boolean;
  rulesFor(user: string): Rule[];
}

/** The `nacm` container, with the defaults of RFC 8341 §3.5.2 filled in. */
export interface AccessConfiguration {
  readonly enabled: boolean;
  readonly externalGroups: boolean;
  readonly permitsByDefault: Readonly<Record<AccessOperation, boolean>>;
  readonly usersByGroup: ReadonlyMap<string, ReadonlySet<string>>;
  readonly ruleLists: readonly RuleList[];
}

export function readConfiguration(nacm: JsonObject, names: Names): AccessConfiguration {
  const permits = (leaf: string, fallback: string): boolean => (member(nacm, leaf) ?? fallback) === 'permit';
  const write = permits('write-default', 'deny');
  const groups = member(nacm, 'groups');
  return {
    enabled: member(nacm, 'enable-nacm') !== false,
    externalGroups: member(nacm, 'enable-external-groups') !== false,
    permitsByDefault: {
      read: permits('read-default', 'permit'),
      exec: permits('exec-default', 'permit'),
      create: write,
      update: write,
      delete: write,
    },
    usersByGroup: new Map(
      (isJsonObject(groups) ? entries(groups, 'group') : []).map((group) => [
        text(group, 'name') ?? '',
        new Set(texts(group, 'user-name')),
      ]),
    ),
    ruleLists: entries(nacm, 'rule-list').map((list) => readRuleList(list, names)),
  };
}

function readRuleList(list: JsonObject, names: Names): RuleList {
  const rules = entries(list, 'rule').map((rule) => {
    const where = `rule '${text(rule, 'name') ?? ''}' of rule-list '${text(list, 'name') ?? ''}'`;
    return { common: readRule(rule), path: readPath(text(rule, 'path') ?? '/', names, where) };
  });
  return {
    groups: texts(list, 'group'),
    namesUser: rules.some(({ path }) => path.namesUser),
    rulesFor: (user) =>
      rules.map(({ common, path }) => ({
        ...common,
        instances: common.type === 'data' || common.type === 'any' ? path.resolve(names, user) : undefined,
      })),
  };
}

function readRule(rule: JsonObject): Omit<Rule, 'instances'> {
  const rpc = text(rule, 'rpc-name');
  const notification = text(rule, 'notification-name');
  let type: Rule['type'] = 'any';
  if (rpc !== undefined) type = 'rpc';
  else if (notification !== undefined) type = 'notification';
  else if (text(rule, 'path') !== undefined) type = 'data';
  return {
    permit: text(rule, 'action') === 'permit',
    module: unlessWildcard(text(rule, 'module-name')),
    operations: new Set(unlessWildcard(text(rule, 'access-operations'))?.split(/\s+/) ?? OPERATIONS),
    type,
    name: unlessWildcard(rpc ?? notification),
  };
}

function readPath(path: string, names: Names, where: string): InstancePattern {
  try {
    const pattern = new InstancePattern(path);
    pattern.resolve(names);
    return pattern;
  } catch (error) {
    if (!(error instanceof FilterError)) throw error;
    throw new DataError('invalid-value', `the path of ${where} is malformed: ${error.message}`, path);
  }
}

function unlessWildcard(value: string | undefined): string | undefined {
  return value === '*' ? undefined : value;
}

function member(object: JsonObject, name: string): Json | undefined {
  return object[name] ?? object[`ietf-netconf-acm:${name}`];
}

function text(object: JsonObject, name: string): string | undefined {
  const value = member(object, name);
  return typeof value === 'string' ? value : undefined;
}

function items(object: JsonObject, name: string): readonly Json[] {
  const value = member(object, name);
  return Array.isArray(value) ? (value as readonly Json[]) : [];
}

function texts(object: JsonObject, name: string): string[] {
  return items(object, name).filter((item) => typeof item === 'string');
}

function entries(object: JsonObject, name: string): JsonObject[] {
  return items(object, name).filter(isJsonObject);
}
