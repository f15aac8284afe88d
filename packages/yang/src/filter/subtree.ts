import { memo } from '@yangcast/common';
import { DataError, FilterError } from '../errors.js';
import { isLeafNode, scalarText, type LeafNode, type Scalar, type SchemaNode } from '../schema/index.js';
import { withoutRoot } from '../schema/module-names.js';
import {
  Counter,
  DeviceValue,
  isJsonObject,
  type DataObject,
  type Json,
  type JsonObject,
} from '../tree/index.js';
import { EntryCosts, MAX_TERMS_PER_ENTRY } from './entry-costs.js';
import { matchKeys } from './key-match.js';
import type { Names } from './names.js';
import { partOf, wholeOf, type FilterPattern, type InstanceTest } from './pattern.js';
import type { SchemaView } from './schema-view.js';
import { unknownNodeError } from './unknown-node.js';
import { splitName } from './xpath/syntax.js';

const MAX_NODES = 100_000;

/** An element of the filter, with the schema node that it names. */
interface Element {
  readonly node: SchemaNode;
  readonly content: Json;
}

interface ContentMatch {
  readonly leaf: LeafNode;
  /** Undefined where the leaf can never hold it. */
  readonly value: Scalar | undefined;
}

/** Compiles an RFC 6241 §6 subtree filter, written as JSON. */
export class SubtreeCompiler {
  readonly modules = new Set<string>();
  readonly targets = new Set<SchemaNode>();
  readonly reads = new Set<LeafNode>();
  private readonly costs = new EntryCosts();
  private count = 0;

  constructor(
    private readonly names: Names,
    private readonly view: SchemaView,
  ) {}

  /** The patterns for the root. Top-level nodes are siblings only within one module (§6.3). */
  compile(filter: Json): FilterPattern[] {
    if (isSelectionNode(filter)) return [];
    if (!isJsonObject(filter)) throw new FilterError('a subtree filter must be an object of top-level nodes');
    const { root } = this.names.schema;
    const byModule = new Map<string, Element[]>();
    for (const element of this.elements(root, filter))
      memo(byModule, element.node.module.name, () => []).push(element);
    return Array.from(byModule, ([name, elements]) => {
      const pattern = this.siblingSet(root, elements);
      if (pattern.children) return pattern;
      const all = this.view(root).filter(({ module }) => module.name === name);
      return { ...pattern, children: all.map((node) => this.select(node)) };
    });
  }

  private elements(parent: SchemaNode, members: JsonObject): Element[] {
    return Object.entries(members).flatMap(([member, value]) => {
      const contents = isArray(value) ? value : [value];
      this.count += Math.max(1, contents.length);
      if (this.count > MAX_NODES)
        throw new FilterError(`the subtree filter has more than ${MAX_NODES} nodes`);
      const nodes = this.childrenNamed(parent, parent.parent ? member : withoutRoot(member));
      return (contents.length > 0 ? contents : [null]).flatMap((content) =>
        this.fitting(nodes, content).map((node) => ({ node, content })),
      );
    });
  }

  /** Of the namesakes in several modules, those that have the children which the filter names, if any do. */
  private fitting(nodes: readonly SchemaNode[], content: Json): readonly SchemaNode[] {
    if (nodes.length === 1 || !isJsonObject(content)) return nodes;
    const wanted = Object.keys(content).map((member) => splitName(member).name);
    const fit = nodes.filter((node) =>
      wanted.every((name) => this.view(node).some((child) => child.name === name)),
    );
    return fit.length > 0 ? fit : nodes;
  }

  private childrenNamed(parent: SchemaNode, member: string): SchemaNode[] {
    const { prefix, name } = splitName(member);
    const module = prefix === undefined ? undefined : this.names.module(prefix).name;
    const children = this.view(parent);
    const namesakes = children.filter(
      (node) => node.name === name && (module ?? node.module.name) === node.module.name,
    );
    if (namesakes.length === 0) throw unknownNodeError({ prefix, name }, [parent], children);
    const inherited = namesakes.find((node) => node.member === member);
    return inherited ? [inherited] : namesakes;
  }

  /** §6.2.5: every content match must hold, and with no other siblings they select the whole instance. */
  private siblingSet(parent: SchemaNode, elements: readonly Element[]): FilterPattern {
    const matches: ContentMatch[] = [];
    const others: FilterPattern[] = [];
    for (const { node, content } of elements) {
      this.modules.add(node.module.name);
      if (isSelectionNode(content)) others.push(this.select(node));
      else if (isJsonObject(content)) others.push(this.siblingSet(node, this.elements(node, content)));
      else matches.push(this.contentMatch(node, content));
    }
    const keys = new Map(
      matches.flatMap(({ leaf, value }) => (leaf.isKey && value !== undefined ? [[leaf, value]] : [])),
    );
    const tested = matches.filter(({ leaf, value }) => value === undefined || keys.get(leaf) !== value);
    const matched = matches.flatMap((match) => this.selectMatched(match));
    const pattern = others.length > 0 ? partOf(parent, [...matched, ...others]) : wholeOf(parent);
    if (others.length === 0 && parent.kind !== 'root') this.targets.add(parent);
    const entries = keys.size > 0 ? [matchKeys(parent, keys)] : undefined;
    this.costs.add(parent, entries, tested.length);
    if (this.costs.overloaded) {
      throw new FilterError(
        `the filter tests each '${parent.name}' more than ${MAX_TERMS_PER_ENTRY} times; give all its keys`,
      );
    }
    return {
      ...pattern,
      matches: entries,
      test: tested.length > 0 ? contentTest(tested) : undefined,
      volatile: pattern.volatile || tested.some(({ leaf }) => leaf.hasCounters),
    };
  }

  private contentMatch(leaf: SchemaNode, content: Json): ContentMatch {
    if (typeof content === 'object') throw new FilterError(`'${leaf.member}' has an array inside an array`);
    if (!isLeafNode(leaf))
      throw new FilterError(`${leaf.kind} '${leaf.member}' has no value to match; select it with {}`);
    if (typeof content === 'number' && Math.abs(content) > Number.MAX_SAFE_INTEGER) {
      throw new FilterError(`the number for '${leaf.member}' is too large to be exact; write it as a string`);
    }
    this.reads.add(leaf);
    const text = trimSpace(String(content));
    const value = leaf.isKey ? this.names.keyValue(leaf, text) : this.names.literalValue(leaf, text);
    return { leaf, value: value instanceof DataError ? undefined : value };
  }

  private selectMatched({ leaf, value }: ContentMatch): FilterPattern[] {
    if (value === undefined) return [];
    const pattern = this.select(leaf);
    return [
      leaf.kind === 'leaf' ? pattern : { ...pattern, matches: [matchKeys(leaf, new Map([[leaf, value]]))] },
    ];
  }

  private select(node: SchemaNode): FilterPattern {
    this.targets.add(node);
    return wholeOf(node);
  }
}

function isArray(json: Json): json is readonly Json[] {
  return Array.isArray(json);
}

function trimSpace(text: string): string {
  const isSpace = (at: number): boolean => ' \t\r\n'.includes(text.charAt(at));
  let start = 0;
  let end = text.length;
  while (start < end && isSpace(start)) start++;
  while (start < end && isSpace(end - 1)) end--;
  return text.slice(start, end);
}

function isSelectionNode(content: Json): boolean {
  if (typeof content === 'string') return trimSpace(content) === '';
  return content === null || (isJsonObject(content) && Object.keys(content).length === 0);
}

function contentTest(matches: readonly ContentMatch[]): InstanceTest {
  const wanted = matches.map(({ leaf, value }) => ({
    leaf,
    text: value === undefined ? undefined : scalarText(value),
  }));
  return (data, counters) =>
    wanted.every(({ leaf, text }) => {
      const value = (data as DataObject)[leaf.field];
      if (value === undefined) return false;
      if (value instanceof Counter) return String(counters.read(value.slot)) === text;
      if (value instanceof DeviceValue) return value.textFor(counters.identity) === text;
      if (leaf.kind === 'leaf') return scalarText(value as Scalar) === text;
      return (value as readonly Scalar[]).some((item) => scalarText(item) === text);
    });
}
