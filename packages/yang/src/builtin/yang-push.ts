import type { Statement } from '../schema/statement.js';
import {
  anydata,
  augment,
  byDefault,
  choice,
  choiceCase,
  container,
  enumeration,
  features,
  grouping,
  identities,
  identity,
  identityref,
  ifFeature,
  input,
  leaf,
  leafList,
  leafref,
  leaves,
  list,
  mandatory,
  notification,
  presence,
  rpc,
  typedef,
  userOrdered,
  uses,
  when,
  yangModule,
  type Part,
} from './builder.js';
import { errorInfo } from './restconf.js';

const ESTABLISH = 'sn:establish-subscription-error';
const MODIFY = 'sn:modify-subscription-error';
const SUSPENDED = 'sn:subscription-suspended-reason';
const TERMINATED = 'sn:subscription-terminated-reason';
const RESYNC = 'resync-subscription-error';

const onChange = ifFeature('on-change');

const filterSpec = choice(
  'filter-spec',
  anydata('datastore-subtree-filter', ifFeature('sn:subtree')),
  leaf('datastore-xpath-filter', 'yang:xpath1.0', ifFeature('sn:xpath')),
);

const datastoreTarget = choiceCase(
  'datastore',
  leaf('datastore', identityref('ds:datastore'), mandatory),
  choice(
    'selection-filter',
    choiceCase('by-reference', leaf('selection-filter-ref', 'selection-filter-ref', mandatory)),
    choiceCase('within-subscription', filterSpec),
  ),
);

/** The on-change terms that modify-subscription cannot change. */
const fixedTerms = [
  leaf('sync-on-start', 'boolean', byDefault(true)),
  leafList('excluded-change', 'change-type'),
];

/** Adds the update trigger and the datastore target to a node that holds a subscription's terms. */
function pushTerms(holder: string, onChangeTerms: Part, ...conditions: Part[]): Part {
  const period = [leaf('period', 'centiseconds', mandatory), leaf('anchor-time', 'yang:date-and-time')];
  const dampening = leaf('dampening-period', 'centiseconds', byDefault(0));
  const trigger = choice(
    'update-trigger',
    choiceCase('periodic', container('periodic', presence, period)),
    choiceCase('on-change', onChange, container('on-change', presence, dampening, onChangeTerms)),
  );
  return [augment(holder, conditions, trigger), augment(`${holder}/sn:target`, datastoreTarget)];
}

const hints = [
  leaf('period-hint', 'centiseconds'),
  leaf('filter-failure-hint', 'string'),
  leaves('uint32', ['object-count-estimate', 'object-count-limit', 'kilobytes-estimate', 'kilobytes-limit']),
];

function update(name: string, ...parts: Part[]): Statement {
  return notification(name, leaf('id', 'sn:subscription-id'), parts, leaf('incomplete-update', 'empty'));
}

/** RFC 8641. */
export const yangPush = yangModule(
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
  features('on-change'),

  identity(RESYNC),
  identity('no-such-subscription-resync', [RESYNC]),
  identities(ESTABLISH, ['cant-exclude', 'on-change-unsupported', 'on-change-sync-unsupported']),
  identity('datastore-not-subscribable', [ESTABLISH, TERMINATED]),
  identity('period-unsupported', [ESTABLISH, MODIFY, SUSPENDED]),
  identity('update-too-big', [ESTABLISH, MODIFY, SUSPENDED]),
  identity('sync-too-big', [ESTABLISH, MODIFY, RESYNC, SUSPENDED]),
  identity('unchanging-selection', [ESTABLISH, MODIFY, TERMINATED]),

  typedef('centiseconds', 'uint32'),
  typedef('change-type', enumeration(['create', 'delete', 'insert', 'move', 'replace'])),
  typedef('selection-filter-ref', leafref('/sn:filters/yp:selection-filter/yp:filter-id')),

  pushTerms('/sn:subscriptions/sn:subscription', fixedTerms, when('yp:datastore')),
  pushTerms('/sn:establish-subscription/sn:input', fixedTerms),
  pushTerms('/sn:modify-subscription/sn:input', []),
  pushTerms('/sn:subscription-started', fixedTerms),
  pushTerms('/sn:subscription-modified', fixedTerms),
  augment('/sn:filters', list('selection-filter', ['filter-id'], leaf('filter-id', 'string'), filterSpec)),

  rpc('resync-subscription', onChange, input(leaf('id', 'sn:subscription-id', mandatory))),
  errorInfo('establish-subscription-datastore-error-info', leaf('reason', identityref(ESTABLISH)), hints),
  errorInfo('modify-subscription-datastore-error-info', leaf('reason', identityref(MODIFY)), hints),
  errorInfo('resync-subscription-error', leaf('reason', identityref(RESYNC), mandatory), hints),

  update('push-update', anydata('datastore-contents')),
  update('push-change-update', onChange, container('datastore-changes', uses('ypatch:yang-patch'))),
);

function isOneOf(sibling: string, ...values: string[]): string {
  return values.map((value) => `../${sibling} = '${value}'`).join(' or ');
}

const isPlaced = isOneOf('operation', 'insert', 'move');

const edit = list(
  'edit',
  ['edit-id'],
  userOrdered,
  leaf('edit-id', 'string'),
  leaf(
    'operation',
    enumeration(['create', 'delete', 'insert', 'merge', 'move', 'replace', 'remove']),
    mandatory,
  ),
  leaf('target', 'target-resource-offset', mandatory),
  leaf('point', 'target-resource-offset', when(`(${isPlaced}) and (${isOneOf('where', 'before', 'after')})`)),
  leaf('where', enumeration(['before', 'after', 'first', 'last']), when(isPlaced), byDefault('last')),
  anydata('value', when(isOneOf('operation', 'create', 'merge', 'replace', 'insert'))),
);

/** RFC 8072: the patch that an on-change update carries. */
export const yangPatch = yangModule(
  { name: 'ietf-yang-patch', prefix: 'ypatch', revision: '2017-02-22' },
  typedef('target-resource-offset', 'string'),
  grouping(
    'yang-patch',
    container('yang-patch', leaf('patch-id', 'string', mandatory), leaf('comment', 'string'), edit),
  ),
);
