/** How a line of a collector's output names its message. */
export type MessageMark = IdMark | EnvelopeMark | SourceMark;

interface IdMark {
  readonly publisherId: number;
  readonly messageId: number;
}

export interface EnvelopeMark {
  readonly hostname: string;
  readonly sequenceNumber: number;
  readonly eventTime: unknown;
  /** Only the updates of a distributed publisher name theirs. */
  readonly messagePublisherId: number | undefined;
}

/** A message of which only the sender's address is known, if that. */
interface SourceMark {
  readonly address: string | undefined;
}

/** Collectors put a message a few levels down. Its data lies deeper, and may have leaves of the same names. */
const MAX_DEPTH = 5;
const SKIPPED = new Set(['contents', 'datastorecontents', 'datastorechanges']);
/** As draft-ietf-nmop-message-broker-telemetry-message, pmacct and others name the sender. */
const ADDRESS_NAMES = ['exportaddress', 'telemetrynode', 'peeripsrc', 'sourceaddress', 'peer', 'address'];
const MESSAGE_NAMES = ['payload', 'telemetrydata', 'notification', 'envelope'];

/** Finds the UDP-notif ids, or else the envelope's hostname and sequence number, or else the sender. */
export function markOf(line: unknown): MessageMark | undefined {
  let level = [line];
  let bySequence: EnvelopeMark | undefined;
  let address: string | undefined;
  let isMessage = false;
  for (let depth = 0; depth <= MAX_DEPTH; depth++) {
    const objects = level.flatMap(membersOf);
    for (const members of objects) {
      const publisherId = idOf(members.get('publisherid') ?? members.get('observationdomainid'));
      const messageId = idOf(members.get('messageid'));
      if (publisherId !== undefined && messageId !== undefined) return { publisherId, messageId };
      bySequence ??= envelopeMark(members);
      address ??= ADDRESS_NAMES.map((name) => members.get(name)).find((value) => typeof value === 'string');
      isMessage ||= MESSAGE_NAMES.some((name) => members.get(name));
    }
    level = objects.flatMap((members) =>
      [...members].filter(([name]) => !SKIPPED.has(name)).map(([, value]) => value),
    );
  }
  return bySequence ?? (isMessage ? { address } : undefined);
}

function envelopeMark(members: ReadonlyMap<string, unknown>): EnvelopeMark | undefined {
  const hostname = members.get('hostname');
  const sequenceNumber = idOf(members.get('sequencenumber'));
  if (typeof hostname !== 'string' || sequenceNumber === undefined) return undefined;
  const messagePublisherId = publisherIn(members.get('contents'));
  return { hostname, sequenceNumber, eventTime: members.get('eventtime'), messagePublisherId };
}

function publisherIn(contents: unknown): number | undefined {
  const notifications = membersOf(contents).flatMap((members) => [...members.values()].flatMap(membersOf));
  return notifications.flatMap((members) => idOf(members.get('messagepublisherid')) ?? [])[0];
}

/** By names without module, case and punctuation. An object may come as JSON in a string. */
function membersOf(value: unknown): Map<string, unknown>[] {
  if (typeof value === 'string' && value.startsWith('{')) return membersOf(tryParse(value));
  if (typeof value !== 'object' || value === null || Array.isArray(value)) return [];
  const plain = (name: string): string =>
    name
      .slice(name.indexOf(':') + 1)
      .replace(/[-_]/g, '')
      .toLowerCase();
  return [new Map(Object.entries(value).map(([name, member]) => [plain(name), member]))];
}

export function tryParse(text: string): unknown {
  try {
    return JSON.parse(text);
  } catch {
    return undefined;
  }
}

/** Some collectors write numbers as decimal strings. */
function idOf(value: unknown): number | undefined {
  const id = typeof value === 'string' && /^\d+$/.test(value) ? Number(value) : value;
  return typeof id === 'number' && id >>> 0 === id ? id : undefined;
}
