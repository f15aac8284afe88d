import { isInnerNode, isLeafNode, type Schema, type SchemaNode } from '../schema/model.js';
import { Token } from './byte-writer.js';
import type { ScalarWriter, Shape, Spelling, Syntax } from './syntax.js';
import { dereferenced } from './value-type.js';

/** How one schema node is written in one encoding, worked out once. */
export class Layout implements Spelling {
  readonly field: string;
  readonly shape: Shape;
  readonly open: Token;
  /** `open` after a separator. */
  readonly openNext: Token;
  readonly itemOpen: Token;
  readonly itemOpenNext: Token;
  readonly itemClose: Token;
  readonly close: Token;
  /** What goes around the value if it is a counter. */
  readonly counterQuote: Token;
  /** Undefined for anydata and inner nodes. */
  readonly writeScalar: ScalarWriter | undefined;
  private knownChildren: readonly Layout[] | undefined = undefined;

  constructor(
    private readonly layouts: Layouts,
    readonly node: SchemaNode,
    qualified: boolean,
    closed = true,
  ) {
    const { syntax, schema } = layouts;
    this.field = node.field;
    this.shape = shapeOf(node);
    const spelling = syntax.spell(node.name, qualified ? node.module : undefined, this.shape);
    this.open = spelling.open;
    this.openNext = Token.of(syntax.separator, spelling.open);
    this.itemOpen = spelling.itemOpen;
    this.itemOpenNext = Token.of(syntax.separator, spelling.itemOpen);
    this.itemClose = spelling.itemClose;
    this.close = closed ? spelling.close : Token.EMPTY;
    this.counterQuote =
      isLeafNode(node) && dereferenced(node.type).base.endsWith('64') ? syntax.quote : Token.EMPTY;
    this.writeScalar = isLeafNode(node) ? syntax.scalarWriter(node, schema) : undefined;
  }

  /** The same array for a node's qualified and nested layouts. */
  get children(): readonly Layout[] {
    return (this.knownChildren ??= this.layouts.childrenOf(this.node));
  }
}

/** The layouts of a schema, made as they are needed: most nodes of a large model never hold data. */
export class Layouts {
  private readonly qualifiedLayouts = new Map<SchemaNode, Layout>();
  private readonly nestedLayouts = new Map<SchemaNode, Layout>();
  private readonly unclosedLayouts = new Map<SchemaNode, Layout>();
  private readonly nestedChildren = new Map<SchemaNode, readonly Layout[]>();
  private readonly qualifiedChildren = new Map<SchemaNode, readonly Layout[]>();

  constructor(
    readonly schema: Schema,
    readonly syntax: Syntax,
  ) {}

  /** The node where it stands alone. */
  qualified(node: SchemaNode): Layout {
    return this.qualifiedLayouts.get(node) ?? keep(this.qualifiedLayouts, node, new Layout(this, node, true));
  }

  /** The node inside its parent. */
  nested(node: SchemaNode): Layout {
    if (node.member !== node.name) return this.qualified(node);
    return this.nestedLayouts.get(node) ?? keep(this.nestedLayouts, node, new Layout(this, node, false));
  }

  /** A list inside its parent, for entries that others will follow. */
  unclosed(node: SchemaNode): Layout {
    return (
      this.unclosedLayouts.get(node) ??
      keep(this.unclosedLayouts, node, new Layout(this, node, node.member !== node.name, false))
    );
  }

  childrenOf(node: SchemaNode): readonly Layout[] {
    return (
      this.nestedChildren.get(node) ??
      keep(
        this.nestedChildren,
        node,
        dataChildren(node).map((child) => this.nested(child)),
      )
    );
  }

  qualifiedChildrenOf(node: SchemaNode): readonly Layout[] {
    return (
      this.qualifiedChildren.get(node) ??
      keep(
        this.qualifiedChildren,
        node,
        dataChildren(node).map((child) => this.qualified(child)),
      )
    );
  }
}

function keep<Value>(map: Map<SchemaNode, Value>, node: SchemaNode, value: Value): Value {
  map.set(node, value);
  return value;
}

function dataChildren(node: SchemaNode): readonly SchemaNode[] {
  return isInnerNode(node) ? node.children : [];
}

function shapeOf(node: SchemaNode): Shape {
  if (node.kind === 'list' || node.kind === 'leaf-list') return node.kind;
  return isInnerNode(node) ? 'container' : 'leaf';
}
