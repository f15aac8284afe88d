import type { JsonObject, Schema, XmlElement } from '@yangcast/yang';
import { childrenToXml } from '../data/json-to-xml.js';
import { parametersOf, required, textElement, yangNamespace } from '../data/xml.js';
import { unsupportedAction } from '../protocol-error.js';
import {
  ESTABLISH,
  MODIFY,
  partOf,
  readXmlInput,
  RESYNC,
  SN,
  subscriptionId,
  withHints,
} from '../subscription-input.js';
import { OK, type Caller, type Reply } from './operation.js';

export async function establish(
  request: XmlElement,
  { device, session, subscriptions }: Caller,
): Promise<Reply> {
  subscriptions.checkRoomFor('establish-subscription');
  const { schema } = device;
  const input = readXmlInput(schema, ESTABLISH, request.children);
  const subscription = await withHints(ESTABLISH, input, session.establish(input, { deferred: true }));
  return {
    content: [childrenToXml(schema, partOf(schema, ESTABLISH, 'output'), subscription.output as JsonObject)],
    afterwards: () => subscriptions.start(subscription, 'establish-subscription'),
  };
}

export async function modify(request: XmlElement, { device, session }: Caller): Promise<Reply> {
  const input = readXmlInput(device.schema, MODIFY, request.children);
  subscriptionId(input);
  await withHints(MODIFY, input, session.modify(input));
  return OK;
}

export async function remove(request: XmlElement, { device, session }: Caller): Promise<Reply> {
  await session.delete(idIn(device.schema, `${SN}:delete-subscription`, request));
  return OK;
}

export async function kill(request: XmlElement, { device, session }: Caller): Promise<Reply> {
  await session.kill(idIn(device.schema, `${SN}:kill-subscription`, request));
  return OK;
}

export async function resync(request: XmlElement, { device, session }: Caller): Promise<Reply> {
  await withHints(RESYNC, {}, session.resync(idIn(device.schema, RESYNC, request)));
  return OK;
}

/** The one action there is: a configured receiver's `reset` (RFC 8639 §2.5.5, RFC 7950 §7.15.2). */
export async function action(request: XmlElement, { session }: Caller): Promise<Reply> {
  const child = (parent: XmlElement | undefined, name: string): XmlElement | undefined =>
    parent?.children.find((each) => each.name === name);
  const subscription = child(child(request, 'subscriptions'), 'subscription');
  const receiver = child(child(subscription, 'receivers'), 'receiver');
  if (!receiver || !child(receiver, 'reset')) throw unsupportedAction();
  const id = Number(required(child(subscription, 'id'), 'id').text);
  const name = required(parametersOf(receiver, ['name', 'reset']).name, 'name').text;
  const { time } = await session.resetReceiver(id, name);
  return { content: [textElement('time', time, yangNamespace(SN))] };
}

function idIn(schema: Schema, rpc: string, request: XmlElement): number {
  return subscriptionId(readXmlInput(schema, rpc, request.children));
}
