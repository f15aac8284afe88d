import { DataError, type Schema, type XmlElement } from '@yangcast/yang';
import { NOTIFICATION_NAMESPACE } from '../data/client-xml.js';
import { checkWidth } from '../data/slices.js';
import { NETCONF_NAMESPACE, parametersOf, required, yangNamespace } from '../data/xml.js';
import { ProtocolError } from '../protocol-error.js';
import { SN, YP } from '../subscription-input.js';
import { createSubscription } from './create-subscription.js';
import {
  commit,
  copyConfig,
  discardChanges,
  editConfig,
  editData,
  lock,
  unlock,
  validate,
} from './editing.js';
import { OK, type Caller, type Operation, type Reply } from './operation.js';
import { get, getConfig, getData, getSchema } from './retrieval.js';
import * as subscriptions from './subscription-operations.js';

/** By module and name, as access rules know them. No two have the same name. */
const OPERATIONS: readonly (readonly [module: string, name: string, perform: Operation])[] = [
  ['ietf-netconf', 'get', get],
  ['ietf-netconf', 'get-config', getConfig],
  ['ietf-netconf', 'edit-config', editConfig],
  ['ietf-netconf', 'copy-config', copyConfig],
  ['ietf-netconf', 'delete-config', deleteConfig],
  ['ietf-netconf', 'validate', validate],
  ['ietf-netconf', 'commit', commit],
  ['ietf-netconf', 'discard-changes', discardChanges],
  ['ietf-netconf', 'lock', lock],
  ['ietf-netconf', 'unlock', unlock],
  ['ietf-netconf', 'close-session', closeSession],
  ['ietf-netconf', 'kill-session', killSession],
  ['ietf-netconf-nmda', 'get-data', getData],
  ['ietf-netconf-nmda', 'edit-data', editData],
  ['ietf-netconf-monitoring', 'get-schema', getSchema],
  ['notifications', 'create-subscription', createSubscription],
  [SN, 'establish-subscription', subscriptions.establish],
  [SN, 'modify-subscription', subscriptions.modify],
  [SN, 'delete-subscription', subscriptions.remove],
  [SN, 'kill-subscription', subscriptions.kill],
  [YP, 'resync-subscription', subscriptions.resync],
  ['ietf-netconf', 'action', subscriptions.action],
];

/** These read their configuration in slices. */
const WITH_CONFIG = ['edit-config', 'edit-data', 'copy-config', 'validate'];

const ACTION_NAMESPACE = yangNamespace('1');

export function perform(request: XmlElement, caller: Caller): Reply | Promise<Reply> {
  const [module, name, operation] = OPERATIONS.find((entry) => entry[1] === request.name) ?? [];
  if (!module || !name || !operation || !isIn(caller.device.schema, module, request)) {
    const message = `this device has no operation <${request.name}> in '${request.namespace}'`;
    throw new ProtocolError('operation-not-supported', message);
  }
  // An action has rules of its own, by its path (RFC 8341 §3.4.5).
  if (name !== 'action') caller.session.authorize(module, name);
  if (!WITH_CONFIG.includes(name)) checkWidth(request);
  return operation(request, caller);
}

/** An operation that was left in the namespace of `rpc`, or in none, is known by its name. */
function isIn(schema: Schema, module: string, { name, namespace }: XmlElement): boolean {
  if (namespace === '' || namespace === NETCONF_NAMESPACE) return true;
  if (name === 'action') return namespace === ACTION_NAMESPACE;
  return (
    namespace ===
    (name === 'create-subscription' ? NOTIFICATION_NAMESPACE : schema.modules.get(module)?.namespace)
  );
}

function deleteConfig(): never {
  throw new DataError(
    'invalid-value',
    'neither running nor candidate can be deleted, and there is no other datastore to delete',
  );
}

function closeSession(_request: XmlElement, caller: Caller): Reply {
  return { ...OK, afterwards: () => caller.end('closed') };
}

function killSession(request: XmlElement, { table, session }: Caller): Reply {
  const id = required(parametersOf(request, ['session-id'])['session-id'], 'session-id').text.trim();
  const victim = /^\d+$/.test(id) ? table.get(Number(id)) : undefined;
  if (!victim) throw new ProtocolError('invalid-value', `there is no NETCONF session ${id}`);
  if (victim.id === session.id)
    throw new ProtocolError('invalid-value', 'a session ends itself with close-session');
  victim.end('killed', session.id);
  return OK;
}
