// RFC 5277, on top of a subscription of RFC 8639 to the same stream.

import { DataError, SubscriptionError, type Session, type Subscription } from '@yangcast/engine';
import type { XmlElement } from '@yangcast/yang';
import { NOTIFICATION_NAMESPACE } from '../data/client-xml.js';
import { element, parametersOf, textElement, yangNamespace } from '../data/xml.js';
import { ProtocolError } from '../protocol-error.js';
import { SN } from '../subscription-input.js';
import { eventFilter } from './filter.js';
import { OK, type Caller, type Reply } from './operation.js';

export const STREAMS_NAMESPACE = 'urn:ietf:params:xml:ns:netmod:notification';

/** The name of a state notification, which comes right after the time. */
const STATE_NOTIFICATION = new RegExp(`^[^]*?</eventTime><([\\w-]+) xmlns="${yangNamespace(SN)}"`);
const HEADER_BYTES = 300;
const MARKERS = new Map([
  ['replay-completed', 'replayComplete'],
  ['subscription-completed', 'notificationComplete'],
]);

interface Stream {
  readonly name: string;
  readonly description?: string;
  readonly 'replay-support'?: unknown;
  readonly 'replay-log-creation-time'?: string;
  readonly 'replay-log-aged-time'?: string;
}

export async function createSubscription(request: XmlElement, caller: Caller): Promise<Reply> {
  const { device, session, subscriptions } = caller;
  subscriptions.checkRoomFor('create-subscription');
  const { stream, filter, startTime, stopTime } = parametersOf(request, [
    'stream',
    'filter',
    'startTime',
    'stopTime',
  ]);
  if (stopTime && !startTime)
    throw new ProtocolError('missing-element', '<stopTime> needs a <startTime>', {
      info: { 'bad-element': 'startTime' },
    });
  const input = {
    stream: stream?.text.trim() ?? 'NETCONF',
    ...(filter && eventFilter(device.schema, filter)),
    'replay-start-time': startTime?.text.trim(),
    'stop-time': stopTime?.text.trim(),
  };
  const subscription = await establish(session, input);
  return { ...OK, afterwards: () => subscriptions.start(subscription, 'create-subscription', translate) };
}

/** The `netconf` element of §3.2.5, by which these clients discover streams. */
export async function streamList(session: Session): Promise<string> {
  const tree = await session.get({ path: `/${SN}:streams` });
  const streams = (tree[`${SN}:streams`] as { stream: Stream[] } | undefined)?.stream ?? [];
  const entries = streams.map((stream) => {
    const leaves = Object.entries({
      name: stream.name,
      description: stream.description ?? '',
      replaySupport: String('replay-support' in stream),
      replayLogCreationTime: stream['replay-log-creation-time'],
      replayLogAgedTime: stream['replay-log-aged-time'],
    });
    return element(
      'stream',
      leaves.map(([name, text]) => (text === undefined ? '' : textElement(name, text))),
    );
  });
  return element('netconf', element('streams', entries), STREAMS_NAMESPACE);
}

async function establish(session: Session, input: object): Promise<Subscription> {
  try {
    return await session.establish(input, { deferred: true });
  } catch (error) {
    // §2.1.1.
    if (error instanceof SubscriptionError && error.reason === `${SN}:replay-unsupported`)
      throw new ProtocolError('operation-failed', error.detail);
    if (!(error instanceof DataError)) throw error;
    const message = error.message
      .replace('replay-start-time', '<startTime>')
      .replace('stop-time', '<stopTime>');
    const culprit = /<(startTime|stopTime)>/.exec(message)?.[1];
    if (culprit === undefined) throw error;
    throw new ProtocolError('bad-element', message.replace(/^\S*(?=<)/, ''), {
      info: { 'bad-element': culprit },
    });
  }
}

/** Suspension and termination keep the notifications of RFC 8639: this protocol has no other way to tell of loss. */
function translate(message: Uint8Array, eventTime: number): Uint8Array | string {
  const header = Buffer.from(message.subarray(0, HEADER_BYTES)).toString();
  const marker = MARKERS.get(STATE_NOTIFICATION.exec(header)?.[1] ?? '');
  if (!marker) return message;
  const content = [
    textElement('eventTime', new Date(eventTime).toISOString()),
    element(marker, '', STREAMS_NAMESPACE),
  ];
  return element('notification', content, NOTIFICATION_NAMESPACE);
}
