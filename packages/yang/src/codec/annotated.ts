import type { Scalar } from '../schema/leaf-type.js';
import type { CounterReader, DataObject, DataValue, EntryList, InstancePath } from '../tree/index.js';
import { encodeKey } from '../tree/keys.js';
import { ByteWriter } from './byte-writer.js';
import type { Encoder, Slices } from './encoder.js';
import type { Layout } from './layout.js';
import { NO_CACHING, TreeWriter } from './tree-writer.js';

/** The metadata of one node (RFC 7952). */
export interface Annotations {
  /** An identity of ietf-origin, without its module. It is written where the parent's differs (RFC 8342 §7). */
  readonly origin: string | undefined;
  /** RFC 6243 §6. */
  readonly isDefault: boolean;
}

/** For a value of a leaf-list, `value` is the whole leaf-list. */
export type Annotator = (path: InstancePath, value: DataValue) => Annotations;

const ORIGIN_XMLNS = 'xmlns:or="urn:ietf:params:xml:ns:yang:ietf-origin"';
const DEFAULT_XMLNS = 'xmlns:wd="urn:ietf:params:xml:ns:netconf:default:1.0"';

/** `Encoder.slices` for a whole datastore with annotations, in JSON or XML. Nothing is cached. */
export function annotatedSlices(
  encoder: Encoder,
  data: DataObject,
  counters: CounterReader,
  annotate: Annotator,
): Slices {
  const writer = new AnnotatedWriter(encoder, counters, annotate);
  const steps = writer.root(data);
  return {
    write(out, budgetBytes) {
      writer.values.out = out;
      writer.limit = out.length + budgetBytes;
      return steps.next().done ?? false;
    },
  };
}

class AnnotatedWriter {
  readonly values: TreeWriter;
  limit = 0;
  private readonly xml: boolean;

  constructor(
    private readonly encoder: Encoder,
    counters: CounterReader,
    private readonly annotate: Annotator,
  ) {
    this.values = new TreeWriter(encoder.layouts, new ByteWriter(), counters);
    this.xml = encoder.layouts.syntax.encoding === 'xml';
  }

  private get out(): ByteWriter {
    return this.values.out;
  }

  *root(data: DataObject): Generator<void> {
    const { layouts } = this.encoder;
    this.out.token(layouts.syntax.objectOpen);
    yield* this.members(layouts.qualifiedChildrenOf(layouts.schema.root), [], data, undefined, true);
    this.out.token(layouts.syntax.objectClose);
  }

  private *members(
    children: readonly Layout[],
    keys: readonly string[],
    data: DataObject,
    origin: string | undefined,
    first: boolean,
  ): Generator<void> {
    for (const layout of children) {
      const value = data[layout.field];
      if (value === undefined) continue;
      this.out.token(first ? layout.open : layout.openNext);
      first = false;
      if (layout.shape === 'container') yield* this.object(layout, keys, value as DataObject, origin);
      else if (layout.shape === 'list') yield* this.entries(layout, keys, value as EntryList, origin);
      else this.leaves(layout, keys, value, origin);
      if (layout.shape === 'container' || layout.shape === 'list') this.out.token(layout.close);
    }
  }

  private *entries(
    layout: Layout,
    keys: readonly string[],
    list: EntryList,
    origin: string | undefined,
  ): Generator<void> {
    let open = layout.itemOpen;
    for (const { key, data } of list) {
      if (this.out.length >= this.limit) yield;
      this.out.token(open);
      yield* this.object(layout, [...keys, key], data, origin);
      this.out.token(layout.itemClose);
      open = layout.itemOpenNext;
    }
  }

  private *object(
    layout: Layout,
    keys: readonly string[],
    data: DataObject,
    inherited: string | undefined,
  ): Generator<void> {
    const own = this.annotate({ node: layout.node, keys }, data);
    const text = this.spell(own, inherited);
    if (this.xml) this.addAttributes(text);
    else if (text) this.out.ascii(`"@":${text}`);
    yield* this.members(layout.children, keys, data, own.origin ?? inherited, !text);
  }

  /** RFC 7952 §5.2.3, §5.2.4: in JSON, the annotations of a leaf or leaf-list are its next sibling. */
  private leaves(
    layout: Layout,
    keys: readonly string[],
    value: DataValue,
    inherited: string | undefined,
  ): void {
    const { node } = layout;
    const items = layout.shape === 'leaf-list' ? (value as readonly Scalar[]) : undefined;
    const places = items?.map((item) => [...keys, encodeKey(item)]) ?? [keys];
    const texts = places.map((own) => this.spell(this.annotate({ node, keys: own }, value), inherited));
    if (this.xml && items) {
      items.forEach((item, at) => {
        this.out.token(layout.itemOpen);
        this.addAttributes(texts[at]);
        layout.writeScalar?.(this.out, item);
        this.out.token(layout.itemClose);
      });
      return;
    }
    if (this.xml) this.addAttributes(texts[0]);
    this.values.content(layout, value, NO_CACHING);
    if (this.xml || !texts.some(Boolean)) return;
    const joined = texts.map((text) => text || 'null').join();
    this.out.ascii(`,"@${node.member}":${items ? `[${joined}]` : joined}`);
  }

  /** Adds to the start tag that was just written. */
  private addAttributes(text = ''): void {
    this.out.length -= '>'.length;
    this.out.ascii(`${text}>`);
  }

  /** Empty where there is nothing to say. */
  private spell({ origin, isDefault }: Annotations, inherited: string | undefined): string {
    const told = origin === inherited ? undefined : origin;
    if (this.xml)
      return (
        (told ? ` ${ORIGIN_XMLNS} or:origin="or:${told}"` : '') +
        (isDefault ? ` ${DEFAULT_XMLNS} wd:default="true"` : '')
      );
    if (!told && !isDefault) return '';
    return JSON.stringify({
      'ietf-origin:origin': told && `ietf-origin:${told}`,
      'ietf-netconf-with-defaults:default': isDefault || undefined,
    });
  }
}
