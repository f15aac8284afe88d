import type { Statement } from '../schema/statement.js';
import * as y from './builder.js';
import { errorInfo } from './restconf.js';

const ESTABLISH = 'sn:establish-subscription-error';
const MODIFY = 'sn:modify-subscription-error';
const SUSPENDED = 'sn:subscription-suspended-reason';
const TERMINATED = 'sn:subscription-terminated-reason';
const RESYNC = 'resync-subscription-error';

const onChange = y.ifFeature('on-change');

const filterSpec = y.choice(
  'filter-spec',
  y.anydata('datastore-subtree-filter', y.ifFeature('sn:subtree')),
  y.leaf('datastore-xpath-filter', 'yang:xpath1.0', y.ifFeature('sn:xpath')),
);

const datastoreTarget = y.choiceCase(
  'datastore',
  y.leaf('datastore', y.identityref('ds:datastore'), y.mandatory),
  y.choice(
    'selection-filter',
    y.choiceCase('by-reference', y.leaf('selection-filter-ref', 'selection-filter-ref', y.mandatory)),
    y.choiceCase('within-subscription', filterSpec),
  ),
);

/** The on-change terms that modify-subscription cannot change. */
const fixedTerms = [
  y.leaf('sync-on-start', 'boolean', y.byDefault(true)),
  y.leafList('excluded-change', 'change-type'),
];

/** Adds the update trigger and the datastore target to a node that holds a subscription's terms. */
function pushTerms(holder: string, onChangeTerms: y.Part, ...conditions: y.Part[]): y.Part {
  const period = [y.leaf('period', 'centiseconds', y.mandatory), y.leaf('anchor-time', 'yang:date-and-time')];
  const dampening = y.leaf('dampening-period', 'centiseconds', y.byDefault(0));
  const trigger = y.choice(
    'update-trigger',
    y.choiceCase('periodic', y.container('periodic', y.presence, period)),
    y.choiceCase('on-change', onChange, y.container('on-change', y.presence, dampening, onChangeTerms)),
  );
  return [y.augment(holder, conditions, trigger), y.augment(`${holder}/sn:target`, datastoreTarget)];
}

const hints = [
  y.leaf('period-hint', 'centiseconds'),
  y.leaf('filter-failure-hint', 'string'),
  y.leaves('uint32', [
    'object-count-estimate',
    'object-count-limit',
    'kilobytes-estimate',
    'kilobytes-limit',
  ]),
];

function update(name: string, ...parts: y.Part[]): Statement {
  return y.notification(
    name,
    y.leaf('id', 'sn:subscription-id'),
    parts,
    y.leaf('incomplete-update', 'empty'),
  );
}

/** RFC 8641. */
export const yangPush = y.yangModule(
  {
    name: 'ietf-yang-push',
    prefix: 'yp',
    revision: '2019-09-09',
    imports: {
      yang: 'ietf-yang-types',
      sn: 'ietf-subscribed-notifications',
      ds: 'ietf-datastores',
      rc: 'ietf-restconf',
      ypatch: 'ietf-yang-patch',
    },
  },
  y.features('on-change'),

  y.identity(RESYNC),
  y.identity('no-such-subscription-resync', [RESYNC]),
  y.identities(ESTABLISH, ['cant-exclude', 'on-change-unsupported', 'on-change-sync-unsupported']),
  y.identity('datastore-not-subscribable', [ESTABLISH, TERMINATED]),
  y.identity('period-unsupported', [ESTABLISH, MODIFY, SUSPENDED]),
  y.identity('update-too-big', [ESTABLISH, MODIFY, SUSPENDED]),
  y.identity('sync-too-big', [ESTABLISH, MODIFY, RESYNC, SUSPENDED]),
  y.identity('unchanging-selection', [ESTABLISH, MODIFY, TERMINATED]),

  y.typedef('centiseconds', 'uint32'),
  y.typedef('change-type', y.enumeration(['create', 'delete', 'insert', 'move', 'replace'])),
  y.typedef('selection-filter-ref', y.leafref('/sn:filters/yp:selection-filter/yp:filter-id')),

  pushTerms('/sn:subscriptions/sn:subscription', fixedTerms, y.when('yp:datastore')),
  pushTerms('/sn:establish-subscription/sn:input', fixedTerms),
  pushTerms('/sn:modify-subscription/sn:input', []),
  pushTerms('/sn:subscription-started', fixedTerms),
  pushTerms('/sn:subscription-modified', fixedTerms),
  y.augment(
    '/sn:filters',
    y.list('selection-filter', ['filter-id'], y.leaf('filter-id', 'string'), filterSpec),
  ),

  y.rpc('resync-subscription', onChange, y.input(y.leaf('id', 'sn:subscription-id', y.mandatory))),
  errorInfo('establish-subscription-datastore-error-info', y.leaf('reason', y.identityref(ESTABLISH)), hints),
  errorInfo('modify-subscription-datastore-error-info', y.leaf('reason', y.identityref(MODIFY)), hints),
  errorInfo('resync-subscription-error', y.leaf('reason', y.identityref(RESYNC), y.mandatory), hints),

  update('push-update', y.anydata('datastore-contents')),
  update('push-change-update', onChange, y.container('datastore-changes', y.uses('ypatch:yang-patch'))),
);

function isOneOf(sibling: string, ...values: string[]): string {
  return values.map((value) => `../${sibling} = '${value}'`).join(' or ');
}

const isPlaced = isOneOf('operation', 'insert', 'move');

const edit = y.list(
  'edit',
  ['edit-id'],
  y.userOrdered,
  y.leaf('edit-id', 'string'),
  y.leaf(
    'operation',
    y.enumeration(['create', 'delete', 'insert', 'merge', 'move', 'replace', 'remove']),
    y.mandatory,
  ),
  y.leaf('target', 'target-resource-offset', y.mandatory),
  y.leaf(
    'point',
    'target-resource-offset',
    y.when(`(${isPlaced}) and (${isOneOf('where', 'before', 'after')})`),
  ),
  y.leaf('where', y.enumeration(['before', 'after', 'first', 'last']), y.when(isPlaced), y.byDefault('last')),
  y.anydata('value', y.when(isOneOf('operation', 'create', 'merge', 'replace', 'insert'))),
);

/** RFC 8072: the patch that an on-change update carries. */
export const yangPatch = y.yangModule(
  { name: 'ietf-yang-patch', prefix: 'ypatch', revision: '2017-02-22' },
  y.typedef('target-resource-offset', 'string'),
  y.grouping(
    'yang-patch',
    y.container('yang-patch', y.leaf('patch-id', 'string', y.mandatory), y.leaf('comment', 'string'), edit),
  ),
);
