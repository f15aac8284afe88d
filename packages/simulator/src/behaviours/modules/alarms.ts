import type { BehaviourDevice, Duration, Edit } from '@yangcast/engine';
import { parseDuration } from '@yangcast/engine/quantities';
import { encodeKey, type JsonObject, type Schema } from '@yangcast/yang';
import { around, nowAndThen, pick } from '../chance.js';
import { DEFAULTS } from '../options.js';
import { oncePerSchema } from '../once-per-schema.js';

interface Options {
  readonly interval?: Duration;
  readonly activeTime?: Duration;
  readonly types?: readonly string[];
  readonly resources?: readonly string[];
}

/** The keys of an alarm, in their order. */
interface AlarmId {
  readonly resource: string;
  readonly 'alarm-type-id': string;
  readonly 'alarm-type-qualifier': string;
}

const ALARMS = '/ietf-alarms:alarms';
const ALARM_LIST = `${ALARMS}/alarm-list/alarm`;
const INTERFACES = 'ietf-interfaces:interfaces';
/** The default of max-alarm-status-changes. */
const HISTORY_LENGTH = 32;
const SEVERITIES = ['warning', 'minor', 'minor', 'major', 'critical'];

const planFor = oncePerSchema(({ schema }, options: Options) => ({
  interval: parseDuration(options.interval ?? DEFAULTS.alarms.interval, 'interval'),
  activeTime: parseDuration(options.activeTime ?? DEFAULTS.alarms.activeTime, 'activeTime'),
  types: findAlarmTypes(schema, options.types),
}));

/** RFC 8632. An alarm that has cleared stays in the list, and may be raised again. */
export default function alarms(device: BehaviourDevice, given?: Options | null): void {
  const options = given ?? {};
  const plan = planFor(device, options);
  if (!plan) return;
  const clearAfter = device.lasting((id: AlarmId) => {
    if (isRaised(device, id)) report(device, id, 'cleared');
  });
  nowAndThen(device, plan.interval, () => {
    const id = raiseOne(device, options);
    if (id) clearAfter(around(device, plan.activeTime), id);
  });
}

function raiseOne(device: BehaviourDevice, options: Options): AlarmId | undefined {
  const plan = planFor(device, options);
  const type = plan && pick(device, plan.types);
  if (type === undefined) return undefined;
  const resource = pick(device, options.resources ?? interfacesOf(device)) ?? device.name;
  const id = { resource, 'alarm-type-id': type, 'alarm-type-qualifier': '' };
  if (isRaised(device, id)) return undefined;
  report(device, id, pick(device, SEVERITIES) ?? 'minor');
  return id;
}

function isRaised(device: BehaviourDevice, id: AlarmId): boolean {
  return device.get(`${pathOf(id)}/is-cleared`) === false;
}

function pathOf(id: AlarmId): string {
  return `${ALARM_LIST}=${[id.resource, id['alarm-type-id'], id['alarm-type-qualifier']].map(encodeKey).join()}`;
}

/** As instance-identifiers. */
function interfacesOf(device: BehaviourDevice): string[] {
  if (!device.schema.root.byName.has(INTERFACES)) return [];
  return device.keys(`/${INTERFACES}/interface`).map((key) => {
    const name = decodeURIComponent(key);
    return `/${INTERFACES}/interface[name=${name.includes("'") ? `"${name}"` : `'${name}'`}]`;
  });
}

function report(device: BehaviourDevice, id: AlarmId, severity: string): void {
  const time = new Date(device.now()).toISOString();
  const { resource, ...type } = id;
  const name = id['alarm-type-id'].replace(/.*:/, '');
  const change = { 'perceived-severity': severity, 'alarm-text': `${name} on ${resource}` };
  const isNew = device.get(`${pathOf(id)}/time-created`) === undefined;
  const alarm = {
    ...id,
    'is-cleared': severity === 'cleared',
    'last-changed': time,
    ...(isNew && { 'time-created': time }),
    // The list keeps the severity that a cleared alarm last had.
    ...(severity !== 'cleared' && { ...change, 'last-raised': time }),
  };
  const count = device.keys(ALARM_LIST).length + Number(isNew);
  const value = {
    'alarm-inventory': { 'alarm-type': [{ ...type, 'will-clear': true, description: name }] },
    'alarm-list': { 'number-of-alarms': count, 'last-changed': time, alarm: [alarm] },
  };
  device.edit([
    { operation: 'merge', target: ALARMS, value },
    ...historyEdits(device, id, { time, ...change }),
  ]);
  device.emit('/ietf-alarms:alarm-notification', { ...id, time, ...change });
}

/** The latest changes, newest first. */
function historyEdits(device: BehaviourDevice, id: AlarmId, change: { readonly time: string }): Edit[] {
  if (!device.schema.modules.get('ietf-alarms')?.features.includes('alarm-history')) return [];
  const target = `${pathOf(id)}/status-change`;
  const earlier = (device.get(target) ?? []) as readonly JsonObject[];
  const value = [change, ...earlier.filter(({ time }) => time !== change.time)].slice(0, HISTORY_LENGTH);
  return [{ operation: 'replace', target, value }];
}

function findAlarmTypes(schema: Schema, wanted: readonly string[] | undefined): readonly string[] {
  if (!schema.root.byName.has(ALARMS.slice(1))) throw new Error('alarms need the module ietf-alarms');
  const known = [...(schema.identities.get('ietf-alarms:alarm-type-id')?.descendants ?? [])].filter(
    ({ module }) => module.implemented,
  );
  const unknown = wanted?.find((name) => !known.some(({ qualifiedName }) => qualifiedName === name));
  if (unknown !== undefined)
    throw new Error(`types: ${unknown} is not derived from ietf-alarms:alarm-type-id`);
  if (known.length === 0)
    throw new Error(
      'ietf-alarms defines no alarm types: add a module with identities derived from alarm-type-id',
    );
  return (
    wanted ??
    known.filter(({ descendants }) => descendants.size === 0).map(({ qualifiedName }) => qualifiedName)
  );
}
