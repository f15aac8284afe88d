import { describe, expect, it } from 'vitest';
import { formatTime, Framer, type Framable, type HeaderStyle } from './index.js';

const eventTime = '2026-03-04T05:06:07.089Z';
const message = (kind: Framable['kind'], chunks: string[], rest: Partial<Framable> = {}): Framable => ({
  kind,
  subscriptionId: 7,
  eventTime: Date.parse(eventTime),
  body: chunks.map((chunk) => Buffer.from(chunk)),
  patchId: 3,
  incomplete: false,
  pointInTime: 'state-changed',
  observedAt: Date.parse(eventTime) - 16_000,
  publisherId: undefined,
  ...rest,
});
const text = (parts: Uint8Array[]) => Buffer.concat(parts).toString();
const json = (style: HeaderStyle, framable: Framable) =>
  JSON.parse(text(new Framer(style, 'json', 'r"1').frame(framable, 9)));

describe('Framer', () => {
  const update = { eventTime, 'ietf-yang-push:push-update': { id: 7, 'datastore-contents': { 'm:a': 1 } } };

  it.each([
    ['notification', { 'ietf-notification:notification': update }],
    ['restconf', { 'ietf-restconf:notification': update }],
    ['bare', update],
  ] as const)('writes the %s header', (style, expected) => {
    expect(json(style, message('update', ['{"m:a"', ':1}']))).toEqual(expected);
  });

  it('writes the envelope with the observation leaves', () => {
    expect(json('envelope', message('change', ['[{}]'], { incomplete: true, publisherId: 0 }))).toEqual({
      'ietf-yp-notification:envelope': {
        'event-time': eventTime,
        hostname: 'r"1',
        'sequence-number': 9,
        contents: {
          'ietf-yang-push:push-change-update': {
            id: 7,
            'ietf-yp-observation:timestamp': '2026-03-04T05:05:51.089Z',
            'ietf-yp-observation:point-in-time': 'state-changed',
            'ietf-distributed-notif:message-publisher-id': 0,
            'datastore-changes': { 'yang-patch': { 'patch-id': '3', edit: [{}] } },
            'incomplete-update': [null],
          },
        },
      },
    });
  });

  it('puts an event beside its time, however its body is cut', () => {
    const event = message('event', ['', '{', '"m:e":{}}']);
    expect(json('bare', event)).toEqual({ eventTime, 'm:e': {} });
    expect(json('restconf', event)).toEqual({ 'ietf-restconf:notification': { eventTime, 'm:e': {} } });
    expect(json('envelope', event)['ietf-yp-notification:envelope'].contents).toEqual({ 'm:e': {} });
  });

  it('takes a missing body as empty contents', () => {
    expect(json('bare', message('update', []))['ietf-yang-push:push-update']['datastore-contents']).toEqual(
      {},
    );
  });

  it.each(['notification', 'restconf', 'bare'] as const)(
    'uses the RFC 5277 header for %s in XML',
    (style) => {
      expect(text(new Framer(style, 'xml', 'r1').frame(message('event', ['<e/>']), 1))).toBe(
        `<notification xmlns="urn:ietf:params:xml:ns:netconf:notification:1.0"><eventTime>${eventTime}</eventTime><e/></notification>`,
      );
    },
  );

  it('does not copy the body', () => {
    const framable = message('update', ['{}']);
    expect(new Framer('envelope', 'json', 'r1').frame(framable, 1)[1]).toBe(framable.body[0]);
  });

  it('keeps earlier messages, and their times, intact', () => {
    const framer = new Framer('bare', 'json', 'r1');
    const times = Array.from({ length: 2000 }, (_, n) => n * 37.25);
    const framed = times.map((time) => framer.frame(message('update', ['{}'], { eventTime: time }), 1));
    expect(framed.map((parts) => JSON.parse(text(parts)).eventTime)).toEqual(times.map(formatTime));
  });
});
