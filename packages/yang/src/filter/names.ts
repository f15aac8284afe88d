import { DataError, FilterError, NoSuchDataError } from '../errors.js';
import {
  parseTextScalar,
  typeOfScalar,
  type Expression,
  type Identity,
  type LeafNode,
  type Module,
  type Scalar,
  type Schema,
} from '../schema/index.js';
import { moduleCalled, modulesWithPrefix } from '../schema/module-names.js';
import type { PrefixResolver } from '../schema/values/prefixes.js';
import { splitName } from './xpath/syntax.js';

/** What the prefixes of a filter, or of an expression in a module, mean. */
export class Names {
  /** The module of names without a prefix. A filter has none. */
  readonly home: Module | undefined;

  constructor(
    readonly schema: Schema,
    private readonly origin?: Expression,
  ) {
    this.home = origin?.module;
  }

  findModule(prefix: string): Module | undefined {
    return moduleCalled(this.schema, this.origin?.prefixes.get(prefix) ?? prefix);
  }

  module(prefix: string): Module {
    const module = this.findModule(prefix);
    if (module) return module;
    const rivals = modulesWithPrefix(this.schema, prefix).map(({ name }) => name);
    if (rivals.length === 0) throw new NoSuchDataError(`there is no module '${prefix}'`);
    throw new FilterError(`the prefix '${prefix}' is ambiguous; write ${rivals.join(' or ')}`);
  }

  /** `fallback` is the module of a name without a prefix in a filter. */
  findIdentity(text: string, fallback: Module | undefined): Identity | undefined {
    const { prefix, name } = splitName(text);
    const module = prefix === undefined ? (this.home ?? fallback) : this.findModule(prefix);
    const found = module && this.schema.identities.get(`${module.name}:${name}`);
    if (found || prefix !== undefined) return found;
    // A grouping names the identities of its own module without a prefix, wherever it is used.
    const nearby = [...(this.origin?.prefixes.values() ?? [])];
    return nearby.map((other) => this.schema.identities.get(`${other}:${name}`)).find(Boolean);
  }

  /** The canonical value that a literal stands for in a leaf, or why the leaf cannot hold it. */
  literalValue(leaf: LeafNode, text: string): Scalar | DataError {
    const identity = this.findIdentity(text, leaf.module);
    if (identity) {
      const value = tryParse(leaf, identity.qualifiedName);
      if (!(value instanceof DataError) && typeOfScalar(leaf, value).base === 'identityref') return value;
    }
    if (text.startsWith('/')) {
      const value = tryParse(leaf, text, (prefix) => this.findModule(prefix)?.name);
      if (!(value instanceof DataError) && typeOfScalar(leaf, value).base === 'instance-identifier')
        return value;
    }
    return tryParse(leaf, text);
  }

  /** Refuses a literal that no entry can have as this key. */
  keyValue(key: LeafNode, text: string): Scalar {
    const value = this.literalValue(key, text);
    if (!(value instanceof DataError)) return value;
    throw new NoSuchDataError(`the key '${key.name}' can never be '${text}': ${value.detail}`);
  }
}

function tryParse(leaf: LeafNode, text: string, moduleOfPrefix?: PrefixResolver): Scalar | DataError {
  try {
    return parseTextScalar(leaf, text, moduleOfPrefix);
  } catch (error) {
    if (error instanceof DataError) return error;
    throw error;
  }
}
