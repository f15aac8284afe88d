import type { SchemaNode } from '../../schema/index.js';
import type { Context, Needs } from './program.js';
import { toBoolean, toNumber, toText, type NodeSet, type Value, type ValueType } from './values.js';

/** The arguments of one call, converted on demand (XPath 1.0 §3.2). */
export class Arguments {
  constructor(
    private readonly values: readonly Value[],
    readonly context: Context,
  ) {}

  get length(): number {
    return this.values.length;
  }

  text(at: number): string {
    return toText(this.values[at] ?? '', this.context.reader);
  }

  number(at: number): number {
    return toNumber(this.values[at] ?? NaN, this.context.reader);
  }

  boolean(at: number): boolean {
    return toBoolean(this.values[at] ?? false);
  }

  /** The first argument of a function that has `takesNodes`. */
  nodes(): NodeSet {
    return this.values[0] as NodeSet;
  }
}

export interface XPathFunction {
  readonly returns: ValueType;
  /** The least and the greatest number of arguments. Where they are 0 and 1, the default is the context node. */
  readonly arity: readonly [number, number];
  /** The first argument must be a node-set. */
  readonly takesNodes?: boolean;
  readonly needs?: Partial<Needs>;
  call(args: Arguments): Value;
}

export function define(
  returns: ValueType,
  arity: XPathFunction['arity'],
  call: XPathFunction['call'],
  traits: Pick<XPathFunction, 'takesNodes' | 'needs'> = {},
): XPathFunction {
  return { returns, arity, call, ...traits };
}

function nameFunction(name: (node: SchemaNode) => string): XPathFunction {
  const call = (args: Arguments): string => {
    const place = args.nodes()[0]?.place;
    return !place || place.kind === 'text' || place.kind === 'root' ? '' : name(place);
  };
  return define('string', [0, 1], call, { takesNodes: true });
}

function sum(args: Arguments): number {
  return args.nodes().reduce((total, node) => total + toNumber([node], args.context.reader), 0);
}

function substring(args: Arguments): string {
  const start = Math.round(args.number(1));
  const end = args.length > 2 ? start + Math.round(args.number(2)) : Infinity;
  return Array.from(args.text(0))
    .filter((_, at) => at + 1 >= start && at + 1 < end)
    .join('');
}

function around(args: Arguments): [before: string, after: string] {
  const text = args.text(0);
  const separator = args.text(1);
  const at = text.indexOf(separator);
  return at < 0 ? ['', ''] : [text.slice(0, at), text.slice(at + separator.length)];
}

function normalizeSpace(args: Arguments): string {
  return args
    .text(0)
    .split(/[ \t\r\n]+/)
    .filter(Boolean)
    .join(' ');
}

function translate(args: Arguments): string {
  const to = Array.from(args.text(2));
  // Reversed, so that the first occurrence of a character wins.
  const table = new Map(Array.from(args.text(1), (from, at) => [from, to[at] ?? ''] as const).reverse());
  return Array.from(args.text(0), (character) => table.get(character) ?? character).join('');
}

/** XPath 1.0 §4. YANG data has no IDs and no `xml:lang`. */
export const CORE_FUNCTIONS: Readonly<Record<string, XPathFunction>> = {
  last: define('number', [0, 0], ({ context }) => context.size, { needs: { position: true } }),
  position: define('number', [0, 0], ({ context }) => context.position, { needs: { position: true } }),
  count: define('number', [1, 1], (args) => args.nodes().length, { takesNodes: true }),
  id: define('node-set', [1, 1], () => []),
  'local-name': nameFunction((node) => node.name),
  'namespace-uri': nameFunction((node) => node.module.namespace),
  name: nameFunction((node) => node.qualifiedName),

  string: define('string', [0, 1], (args) => args.text(0)),
  concat: define('string', [2, Infinity], (args) =>
    Array.from({ length: args.length }, (_, at) => args.text(at)).join(''),
  ),
  'starts-with': define('boolean', [2, 2], (args) => args.text(0).startsWith(args.text(1))),
  contains: define('boolean', [2, 2], (args) => args.text(0).includes(args.text(1))),
  'substring-before': define('string', [2, 2], (args) => around(args)[0]),
  'substring-after': define('string', [2, 2], (args) => around(args)[1]),
  substring: define('string', [2, 3], substring),
  'string-length': define('number', [0, 1], (args) => Array.from(args.text(0)).length),
  'normalize-space': define('string', [0, 1], normalizeSpace),
  translate: define('string', [3, 3], translate),

  boolean: define('boolean', [1, 1], (args) => args.boolean(0)),
  not: define('boolean', [1, 1], (args) => !args.boolean(0)),
  true: define('boolean', [0, 0], () => true),
  false: define('boolean', [0, 0], () => false),
  lang: define('boolean', [1, 1], () => false),

  number: define('number', [0, 1], (args) => args.number(0)),
  sum: define('number', [1, 1], sum, { takesNodes: true }),
  floor: define('number', [1, 1], (args) => Math.floor(args.number(0))),
  ceiling: define('number', [1, 1], (args) => Math.ceil(args.number(0))),
  round: define('number', [1, 1], (args) => Math.round(args.number(0))),
};
