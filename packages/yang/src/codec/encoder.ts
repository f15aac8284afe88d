import type { InnerNode, Schema, SchemaNode } from '../schema/model.js';
import type { CounterReader, DataObject, DataValue, Entry, EntryList } from '../tree/data.js';
import { keyValues, type InstancePath } from '../tree/index.js';
import { Token, type ByteWriter } from './byte-writer.js';
import { cborSyntax } from './cbor-syntax.js';
import { jsonSyntax } from './json-syntax.js';
import { Layouts } from './layout.js';
import { PatchSyntax, type Operation, type Place } from './patch-syntax.js';
import { PathWriter } from './path-writer.js';
import type { Encoding, Syntax } from './syntax.js';
import { NO_CACHING, TreeWriter } from './tree-writer.js';
import { xmlSyntax } from './xml-syntax.js';

export interface PatchEdit {
  readonly operation: Operation;
  readonly path: InstancePath;
  readonly value: DataValue | Entry | undefined;
  readonly where: Place | undefined;
  readonly point: InstancePath | undefined;
}

export interface Slices {
  /** Writes at least `budgetBytes` more, up to the start of a list entry. True once all is written. */
  write(out: ByteWriter, budgetBytes: number): boolean;
}

/** For trees that hold no Counter, such as events. */
export const NO_COUNTERS: CounterReader = {
  read() {
    throw new TypeError('The data holds a counter, but no counter reader was given');
  },
};

/** Writes stored trees as bytes, in schema order. */
export class Encoder {
  readonly layouts: Layouts;
  private readonly patch: PatchSyntax;
  private readonly paths: PathWriter;

  constructor(
    schema: Schema,
    private readonly syntax: Syntax,
  ) {
    this.layouts = new Layouts(schema, syntax);
    this.patch = new PatchSyntax(syntax);
    this.paths = new PathWriter(syntax);
  }

  /** The node's children, all qualified: an object, a map, or sibling elements. */
  writeObject(out: ByteWriter, node: InnerNode, data: DataObject, counters: CounterReader): void {
    this.startObject(new TreeWriter(this.layouts, out, counters), node, data);
  }

  /** `writeObject` a piece at a time. Each piece may go to another writer. */
  slices(node: InnerNode, data: DataObject, counters: CounterReader): Slices {
    return this.sliced(counters, (writer) => this.startObject(writer, node, data));
  }

  /** The children of a root, container or entry, with nothing around them: an item for `enclose`. */
  memberSlices(node: InnerNode, data: DataObject, counters: CounterReader): Slices {
    return this.sliced(counters, (writer) =>
      writer.members(this.layouts.childrenOf(node), data, Token.EMPTY, 1),
    );
  }

  /** The entries of a list, with nothing around them: an item for `enclose`. */
  entrySlices(node: InnerNode, list: EntryList, counters: CounterReader): Slices {
    const open = this.layouts.unclosed(node);
    return this.sliced(counters, (writer) => writer.content(open, list, 1));
  }

  /** Puts encoded items side by side, inside a root, a container, a list or, with `asEntry`, one of its entries. */
  enclose(node: InnerNode, asEntry: boolean, items: readonly (readonly Uint8Array[])[]): Uint8Array[] {
    const { objectOpen, objectClose, separator } = this.syntax;
    const layout = node.parent && this.layouts.nested(node);
    const open = layout ? (asEntry ? layout.itemOpen : layout.open) : objectOpen;
    const close = layout ? (asEntry ? layout.itemClose : layout.close) : objectClose;
    return [
      open.bytes,
      ...items.flatMap((item, at) => (at === 0 ? item : [separator.bytes, ...item])),
      close.bytes,
    ];
  }

  /** One list from several that `writeEdits` wrote, none of them empty. */
  joinEdits(lists: readonly Uint8Array[]): Uint8Array {
    const { arrayOpen, arrayClose, separator } = this.syntax;
    const edits = lists.flatMap((list) => [
      separator.bytes,
      list.subarray(arrayOpen.length, list.length - arrayClose.length),
    ]);
    return Buffer.concat([arrayOpen.bytes, ...edits.slice(1), arrayClose.bytes]);
  }

  private sliced(counters: CounterReader, start: (writer: TreeWriter) => boolean): Slices {
    let started: TreeWriter | undefined;
    return {
      write: (out, budgetBytes) => {
        const resuming = started !== undefined;
        const writer = (started ??= new TreeWriter(this.layouts, out, counters));
        writer.out = out;
        writer.limit = out.length + Math.max(budgetBytes, 1);
        return resuming ? writer.resume() : start(writer);
      },
    };
  }

  /** One node under its qualified name. An Entry is written as a list of one. */
  writeNode(out: ByteWriter, node: SchemaNode, value: DataValue | Entry, counters: CounterReader): void {
    if (node.kind === 'root') {
      this.writeObject(out, node, value as DataObject, counters);
      return;
    }
    const layout = this.layouts.qualified(node);
    out.token(this.syntax.objectOpen);
    out.token(layout.open);
    new TreeWriter(this.layouts, out, counters).content(layout, value, NO_CACHING);
    out.token(this.syntax.objectClose);
  }

  /** A notification, inside its ancestors and their keys if it has any (RFC 7950 §7.16.2). */
  writeEvent(out: ByteWriter, path: InstancePath, data: DataObject): void {
    const writer = new TreeWriter(this.layouts, out, NO_COUNTERS);
    const closers = [this.syntax.objectClose];
    let lists = 0;
    out.token(this.syntax.objectOpen);
    for (const node of path.node.lineage) {
      const layout = this.layouts.nested(node);
      out.token(layout.open);
      if (node === path.node) {
        writer.content(layout, data, NO_CACHING);
        break;
      }
      closers.push(layout.close, layout.itemClose);
      out.token(layout.itemOpen);
      if (node.kind !== 'list') continue;
      const keys = keyValues(node, path.keys[lists++] ?? '');
      if (node.keys.length > 0) writer.members(layout.children, keys, this.syntax.separator, NO_CACHING);
    }
    for (const closer of closers.reverse()) out.token(closer);
  }

  /** The value of yang-patch's `edit` list: an array, or `edit` elements. */
  writeEdits(out: ByteWriter, edits: readonly PatchEdit[], counters: CounterReader, firstId = 1): void {
    const { syntax, patch } = this;
    let id = firstId;
    out.token(syntax.arrayOpen);
    for (const { operation, path, value, where, point } of edits) {
      out.token(id === firstId ? patch.beforeFirstId : patch.beforeNextId);
      syntax.writeNumeral(out, id++);
      out.token(patch.beforeTarget[operation]);
      this.paths.write(out, path);
      out.token(patch.afterTarget);
      if (point) {
        out.token(patch.beforePoint);
        this.paths.write(out, point);
        out.token(patch.afterPoint);
      }
      if (where) out.token(patch.where[where]);
      if (value !== undefined) {
        out.token(patch.beforeValue);
        this.writeNode(out, path.node, value, counters);
        out.token(patch.afterValue);
      }
      out.token(patch.end);
    }
    out.token(syntax.arrayClose);
  }

  private startObject(writer: TreeWriter, node: InnerNode, data: DataObject): boolean {
    writer.out.token(this.syntax.objectOpen);
    return writer.members(this.layouts.qualifiedChildrenOf(node), data, this.syntax.objectClose, 1);
  }
}

const SYNTAXES: Readonly<Record<Encoding, Syntax>> = { json: jsonSyntax, xml: xmlSyntax, cbor: cborSyntax };

export function syntaxOf(encoding: Encoding): Syntax {
  return SYNTAXES[encoding];
}

const encoders = new WeakMap<Schema, Partial<Record<Encoding, Encoder>>>();

export function encoderFor(schema: Schema, encoding: Encoding): Encoder {
  let ofSchema = encoders.get(schema);
  if (!ofSchema) encoders.set(schema, (ofSchema = {}));
  return (ofSchema[encoding] ??= new Encoder(schema, syntaxOf(encoding)));
}
