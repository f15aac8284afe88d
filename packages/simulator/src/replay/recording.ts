import { readCapture, Reassembler, splitRun, type CapturedDatagram } from '@yangcast/transport-udp';
import { MessageTemplate } from './message-template.js';

/** What one address sent to one collector. */
export interface RecordedRouter {
  readonly index: number;
  /** Its Publisher IDs, in headers and in payloads, each with its place in the order of appearance. */
  readonly publishers: Map<number, number>;
  largestDatagram: number;
  segments: boolean;
}

export interface RecordedMessage {
  /** Milliseconds from the first message. */
  readonly offset: number;
  readonly router: RecordedRouter;
  readonly publisherId: number;
  readonly dscp: number;
  readonly template: MessageTemplate;
}

export interface Recording {
  readonly routers: readonly RecordedRouter[];
  /** In the order of their offsets. */
  readonly messages: readonly RecordedMessage[];
}

/** The complete UDP-notif messages of a capture. It keeps none of the capture's addresses. */
export function readRecording(capture: Uint8Array, warn: (message: string) => void): Recording {
  const routers: RecordedRouter[] = [];
  const messages: RecordedMessage[] = [];
  const remarks = new Map<string, number>();
  const remark = (text: string, count = 1): void => {
    if (count > 0) remarks.set(text, (remarks.get(text) ?? 0) + count);
  };
  let start: number | undefined;

  /** Follows the datagrams of one router to one collector. */
  function openStream(): { push(datagram: CapturedDatagram): void; end(): void } {
    let router: RecordedRouter | undefined;
    let [dscp, largestDatagram] = [0, 0];
    const reassembler = new Reassembler({
      onMessage({ time, publisherId, encoding, payload, segments }) {
        if (encoding === 'unknown') {
          remark('messages of a private media type are left out');
          return;
        }
        router ??= { index: routers.length, publishers: new Map(), largestDatagram, segments: false };
        routers[router.index] = router;
        router.largestDatagram = largestDatagram;
        router.segments ||= segments > 1;
        const template = new MessageTemplate(payload, encoding);
        if (template.fields.length === 0)
          remark('messages without a readable JSON or CBOR header keep their payload');
        const named = template.fields
          .filter(({ kind }) => kind === 'publisher-id')
          .map(({ value }) => Number(value));
        for (const id of [publisherId, ...named])
          if (!router.publishers.has(id)) router.publishers.set(id, router.publishers.size);
        // A capture's clock may step back.
        const offset = Math.max(time - (start ??= time), messages.at(-1)?.offset ?? 0);
        messages.push({ offset, router, publisherId, dscp, template });
      },
    });
    return {
      push(datagram) {
        dscp = datagram.dscp;
        for (const bytes of splitRun(datagram.payload)) {
          largestDatagram = Math.max(largestDatagram, bytes.length);
          reassembler.push(bytes, datagram.sourceAddress, datagram.sourcePort, datagram.time);
        }
      },
      end() {
        reassembler.expire(Infinity);
        const { malformed, incomplete, duplicates } = reassembler.stats();
        remark('datagrams that are not UDP-notif are left out', malformed);
        remark('messages with missing segments are left out', incomplete);
        remark('duplicate messages are left out', duplicates);
      },
    };
  }

  const streams = new Map<string, ReturnType<typeof openStream>>();
  for (const datagram of readCapture(capture, { onSkipped: remark })) {
    const name = `${datagram.sourceAddress} ${datagram.destinationAddress} ${datagram.destinationPort}`;
    const stream = streams.get(name) ?? openStream();
    streams.set(name, stream);
    stream.push(datagram);
  }
  for (const stream of streams.values()) stream.end();
  for (const [text, count] of remarks) warn(`${text} (${count})`);
  if (messages.length === 0) throw new Error('it has no complete UDP-notif message');
  return { routers, messages };
}
