import { decode } from 'cbor-x';
import { expect } from 'vitest';
import { childOf, hasKey, ROOT, stepsOf, tidy, type Shape } from './box-shape.js';

/** A collector: it decodes push updates and applies them as RFC 8641 §3.5.2 says. */
export class BoxReceiver {
  readonly full = false;
  ended = false;
  private readonly unread: Uint8Array[] = [];
  private data: any = undefined;
  private nextPatchId = 0;

  /** `strict`: with no dampening there is no churn, so each operation must fit what the receiver holds. */
  constructor(
    private readonly encoding: keyof typeof DECODERS,
    private readonly strict: boolean,
  ) {}

  write(message: Uint8Array) {
    this.unread.push(message);
  }

  end() {
    this.ended = true;
  }

  contents() {
    for (const message of this.unread.splice(0)) {
      const { contents, patchId, edits } = DECODERS[this.encoding](Buffer.from(message));
      if (contents) {
        this.data = { box: contents['m:box'] ?? contents.box };
        this.nextPatchId = 0;
        continue;
      }
      expect(patchId).toBe(String(this.nextPatchId++));
      expect(edits.length).toBeGreaterThan(0);
      for (const edit of edits) this.apply(edit);
    }
    return tidy(ROOT, this.data, true);
  }

  private apply({ operation, target, value: wrapped, where, point }: any) {
    const steps = stepsOf(target);
    const { node, key } = steps.pop()!;
    let holder = this.data;
    for (const step of steps) {
      if (step.key) holder = holder[step.node.name]?.find(hasKey(step.node, step.key));
      else holder = step.node.presence ? holder[step.node.name] : (holder[step.node.name] ??= {});
      expect(holder, `the ancestors of ${operation} ${target}`).toBeDefined();
    }
    const value = wrapped?.[`m:${node.name}`] ?? wrapped?.[node.name];
    const items: any[] = key ? (holder[node.name] ??= []) : [];
    const at = key ? items.findIndex(hasKey(node, key)) : -1;
    const existed = key ? at >= 0 : holder[node.name] !== undefined;
    const implicit = node.kind === 'container' && !node.presence;
    if (operation === 'move' || (this.strict && !implicit && operation !== 'insert'))
      expect(existed, `${operation} ${target}`).toBe(operation !== 'create');
    if (!key) return void (holder[node.name] = value);

    const [old] = at < 0 ? [] : items.splice(at, 1);
    if (operation === 'delete') return;
    if (operation !== 'replace') expect(where !== undefined, `${operation} ${target}`).toBe(!!node.ordered);
    let place = where === 'first' ? 0 : at < 0 ? items.length : at;
    if (where === 'after') {
      place = items.findIndex(hasKey(node, stepsOf(point).at(-1)!.key!)) + 1;
      expect(place, `the point ${point}`).toBeGreaterThan(0);
    }
    items.splice(place, 0, operation === 'move' ? old : value[0]);
  }
}

/** The enumerations of ietf-yang-patch, by their values. */
const OPERATIONS = ['create', 'delete', 'insert', 'merge', 'move', 'replace', 'remove'];
const PLACES = ['before', 'after', 'first', 'last'];

function fromJson(message: any): any {
  const body = message['ietf-notification:notification'] ?? message;
  const update = body['ietf-yang-push:push-update'];
  if (update) return { contents: update['datastore-contents'] };
  const patch = body['ietf-yang-push:push-change-update']['datastore-changes']['yang-patch'];
  return { patchId: patch['patch-id'], edits: patch.edit };
}

interface Element {
  name: string;
  text: string;
  children: Element[];
}

const ENTITIES: Record<string, string> = { lt: '<', gt: '>', amp: '&', quot: '"', apos: "'" };

function parseXml(xml: string) {
  const open: Element[] = [{ name: '', text: '', children: [] }];
  for (const [, closing, name, empty, text] of xml.matchAll(/<(\/?)([\w-]+)[^>]*?(\/?)>|([^<]+)/g)) {
    const top = open.at(-1)!;
    if (text) top.text += text.replace(/&(\w+);/g, (_, entity) => ENTITIES[entity]!);
    else if (closing) open.pop();
    else {
      top.children.push({ name: name!, text: '', children: [] });
      if (!empty) open.push(top.children.at(-1)!);
    }
  }
  return open[0]!;
}

function membersOf(parent: Shape, { children }: Element) {
  const members: any = {};
  for (const element of children) {
    const node = childOf(parent, element.name);
    const value = node.children.length > 0 ? membersOf(node, element) : element.text;
    if (node.kind.endsWith('list')) (members[node.name] ??= []).push(value);
    else members[node.name] = value;
  }
  return members;
}

function fromXml(xml: string) {
  const all = (element: Element, name: string): Element[] =>
    element.children.flatMap((child) => (child.name === name ? child : all(child, name)));
  const root = parseXml(xml);
  const [contents] = all(root, 'datastore-contents');
  if (contents) return { contents: membersOf(ROOT, contents) };
  const edits = all(root, 'edit').map((edit) => {
    const leaves = Object.fromEntries(edit.children.map(({ name, text }) => [name, text]));
    const [value] = all(edit, 'value');
    return { ...leaves, value: value && membersOf(stepsOf(leaves.target!).at(-2)?.node ?? ROOT, value) };
  });
  return { patchId: all(root, 'patch-id')[0]!.text, edits };
}

const DECODERS = {
  json: (bytes: Buffer) => fromJson(JSON.parse(bytes.toString())),
  xml: (bytes: Buffer): any => fromXml(bytes.toString()),
  cbor: (bytes: Buffer) => {
    const update = fromJson(decode(bytes));
    for (const edit of update.edits ?? [])
      Object.assign(edit, { operation: OPERATIONS[edit.operation], where: PLACES[edit.where] });
    return update;
  },
};
