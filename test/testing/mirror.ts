import { editsOf } from '../../packages/engine/src/testing/harness.js';

/** The lists of the lab module, with their keys. A leaf-list has none. */
const KEYS: Record<string, string[]> = {
  port: ['name'],
  rule: ['name'],
  vlan: ['id', 'kind'],
  tag: [],
  resolver: [],
};
const USER_ORDERED = ['rule', 'resolver'];

const keyOf = (list: string, entry: any) =>
  (KEYS[list]!.length > 0 ? KEYS[list]!.map((key) => entry[key]) : [entry]).map(encodeURIComponent).join();

/** What a receiver makes of the updates to /lab:box. It shares no code with the publisher. */
export class Mirror {
  contents: any = {};
  resyncs = 0;
  private nextPatchId = 0;

  apply(message: any) {
    if (message.kind === 'push-update') {
      this.contents = message['datastore-contents'] ?? {};
      this.nextPatchId = 0;
      this.resyncs++;
    } else if (message.kind === 'push-change-update') {
      const patchId = Number(message['datastore-changes']['yang-patch']['patch-id']);
      if (patchId !== this.nextPatchId++) throw new Error(`patch ${patchId} is out of turn`);
      for (const edit of editsOf(message)) this.edit(edit);
    }
  }

  private edit({ operation, target, value, where, point }: any) {
    const steps = target
      .split('/')
      .slice(1)
      .map((step: string) => step.split('='));
    const [name, key] = steps.pop();
    let holder = this.contents;
    for (const [step, stepKey] of steps) {
      holder =
        stepKey === undefined
          ? (holder[step] ??= {})
          : holder[step].find((entry: any) => keyOf(step, entry) === stepKey);
    }
    const given: any = value && Object.values(value)[0];
    if (key === undefined) return void (holder[name] = given);

    const list: any[] = (holder[name] ??= []);
    const indexOf = (wanted: string) => list.findIndex((entry) => keyOf(name, entry) === wanted);
    const index = indexOf(key);
    const [old] = index < 0 ? [] : list.splice(index, 1);
    if (operation === 'delete') return;
    const near = point ? indexOf(point.split('=').at(-1)) : 0;
    const places: Record<string, number> = { first: 0, last: list.length, before: near, after: near + 1 };
    list.splice(places[where] ?? (index < 0 ? list.length : index), 0, given?.[0] ?? old);
  }
}

/** Without counters, which on-change leaves out, without what is empty, and with system-ordered lists sorted. */
export function comparable(json: any, name = ''): any {
  if (typeof json !== 'object') return json;
  if (Array.isArray(json)) {
    const entries = json.map((entry) => entry && comparable(entry));
    if (name in KEYS && !USER_ORDERED.includes(name))
      entries.sort((a, b) => (keyOf(name, a) < keyOf(name, b) ? -1 : 1));
    return entries.length > 0 ? entries : undefined;
  }
  const members = Object.entries(json)
    .map(([member, value]) => [member, member === 'counters' ? undefined : comparable(value, member)])
    .filter(([, value]) => value !== undefined);
  return members.length > 0 ? Object.fromEntries(members) : undefined;
}
