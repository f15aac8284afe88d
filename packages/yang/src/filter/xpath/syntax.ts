export const AXES = [
  'ancestor',
  'ancestor-or-self',
  'attribute',
  'child',
  'descendant',
  'descendant-or-self',
  'following',
  'following-sibling',
  'namespace',
  'parent',
  'preceding',
  'preceding-sibling',
  'self',
] as const;

export const NODE_TYPES = ['node', 'text', 'comment', 'processing-instruction'] as const;

export type Axis = (typeof AXES)[number];

export interface QualifiedName {
  readonly prefix: string | undefined;
  /** `*` for any name. */
  readonly name: string;
}

export type NodeTest =
  ({ readonly kind: 'name' } & QualifiedName) | { readonly kind: (typeof NODE_TYPES)[number] };

export interface Step {
  readonly axis: Axis;
  readonly test: NodeTest;
  readonly predicates: readonly Term[];
}

export type Comparison = '=' | '!=' | '<' | '<=' | '>' | '>=';
export type Arithmetic = '+' | '-' | '*' | 'div' | 'mod';

/** The syntax tree of an XPath 1.0 expression, with its abbreviations written out. */
export type Term =
  | { readonly kind: 'literal' | 'number'; readonly text: string }
  | { readonly kind: 'variable'; readonly name: string }
  | { readonly kind: 'or' | 'and' | 'union'; readonly operands: readonly Term[] }
  | { readonly kind: 'comparison'; readonly operator: Comparison; readonly left: Term; readonly right: Term }
  | { readonly kind: 'arithmetic'; readonly operator: Arithmetic; readonly left: Term; readonly right: Term }
  | { readonly kind: 'negation'; readonly operand: Term }
  | { readonly kind: 'call'; readonly name: string; readonly args: readonly Term[] }
  | { readonly kind: 'filter'; readonly source: Term; readonly predicates: readonly Term[] }
  | { readonly kind: 'path'; readonly start: 'root' | 'context' | Term; readonly steps: readonly Step[] };

export type TermOf<Kind extends Term['kind']> = Term & { readonly kind: Kind };

/** The expression `.`. */
export const CONTEXT_NODE: Term = { kind: 'path', start: 'context', steps: [] };

export function splitName(text: string): QualifiedName {
  const colon = text.indexOf(':');
  return { prefix: colon < 0 ? undefined : text.slice(0, colon), name: text.slice(colon + 1) };
}
