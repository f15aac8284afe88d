import { editsOf, SN } from '../../packages/engine/src/testing/harness.js';

export * from '../../packages/engine/src/testing/harness.js';

export const BOX = '/lab:box';
export const SUBSCRIPTIONS = `/${SN}subscriptions`;
export const RUNNING = { datastore: 'running' } as const;

/** Device options with this content of `box` in the operational datastore. */
export const holding = (box: object) => ({ data: { 'lab:box': box } });
export const ports = (count: number) =>
  Array.from({ length: count }, (_, at) => ({ name: `p${at}`, up: true }));

export const boxIn = (message: any) => message['datastore-contents']['lab:box'];

/** The edits of these messages, a line each, with targets from `box` on. */
export const changes = (messages: any[]) =>
  messages
    .flatMap(editsOf)
    .map(({ operation, target, where, point }: any) =>
      [operation, target, where, point].filter(Boolean).join(' ').replaceAll(`${BOX}/`, ''),
    );

/** The kinds of these messages, each with its reason if it has one. */
export const story = (messages: any[]) =>
  messages.map(({ kind, reason }) => (reason ? `${kind} ${reason.split(':').at(-1)}` : kind));

/** Access rules for the user `ops`, which is also what the receiver `a` is subject to. */
export const accessRules = (rules: object[], defaults = {}) => ({
  'ietf-netconf-acm:nacm': {
    ...defaults,
    groups: { group: [{ name: 'staff', 'user-name': ['ops', 'a'] }] },
    'rule-list': [
      { name: 'staff', group: ['staff'], rule: rules.map((rule, at) => ({ name: `${at}`, ...rule })) },
    ],
  },
});
export const hiding = (...paths: string[]) => accessRules(paths.map((path) => ({ path, action: 'deny' })));

export const namedFilter = (xpath: string) => ({
  [`${SN}filters`]: {
    'ietf-yang-push:selection-filter': [{ 'filter-id': 'f', 'datastore-xpath-filter': xpath }],
  },
});
