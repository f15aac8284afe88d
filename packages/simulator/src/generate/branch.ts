import {
  EntryList,
  type Case,
  type DataValue,
  type Entry,
  type InnerNode,
  type InstancePath,
  type SchemaNode,
} from '@yangcast/yang';

/** A stored tree's children, still open to change: nothing else has seen them yet. */
type OpenData = Record<string, DataValue | undefined>;

/** The root, a container or a list entry of the tree that is being made. */
export class Branch implements InstancePath {
  private known: readonly Branch[] | undefined = undefined;

  constructor(
    readonly node: InnerNode,
    readonly data: OpenData = {},
    readonly parent?: Branch,
    readonly keys: readonly string[] = [],
    /** Tells the nearest entry from the others of its list, under any parent. */
    readonly position = 0,
  ) {}

  /** The branches from this one up to the root. */
  get ancestry(): readonly Branch[] {
    return (this.known ??= [this, ...(this.parent?.ancestry ?? [])]);
  }

  /** Those of them that have a `must`. */
  get constrained(): Branch[] {
    return this.ancestry.filter(({ node }) => node.must.length > 0);
  }

  pathOf(child: SchemaNode): InstancePath {
    return { node: child, keys: this.keys };
  }

  get(child: SchemaNode): DataValue | undefined {
    return this.data[child.field];
  }

  set(child: SchemaNode, value: DataValue | undefined): void {
    this.data[child.field] = value;
  }

  has(child: SchemaNode): boolean {
    return this.get(child) !== undefined;
  }

  /** A container that does not exist is empty, and is not added. */
  container(node: InnerNode): Branch {
    return new Branch(node, this.get(node) as OpenData | undefined, this, this.keys, this.position);
  }

  /** Adds the container if it does not exist. */
  open(node: InnerNode): Branch {
    const container = this.container(node);
    this.set(node, container.data);
    return container;
  }

  list(node: InnerNode): EntryList {
    return (this.get(node) as EntryList | undefined) ?? EntryList.of([]);
  }

  setList(node: InnerNode, list: EntryList): void {
    this.set(node, list.size > 0 ? list : undefined);
  }

  entry(node: InnerNode, { key, data }: Entry, position: number): Branch {
    return new Branch(node, data, this, [...this.keys, key], position);
  }

  entries(node: InnerNode): Branch[] {
    const list = this.list(node);
    return Array.from(list, (entry, place) => this.entry(node, entry, this.position * list.size + place));
  }

  membersOf(option: Case): SchemaNode[] {
    return this.node.children.filter(({ cases }) => cases.includes(option));
  }

  hasDataOf(option: Case): boolean {
    return this.membersOf(option).some((member) => this.has(member));
  }

  clear(option: Case): void {
    for (const member of this.membersOf(option)) this.set(member, undefined);
  }
}
