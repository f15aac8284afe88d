/** How a line of a collector's output names its message. */
export type MessageMark = { readonly publisherId: number; readonly messageId: number } | EnvelopeMark;

export interface EnvelopeMark {
  readonly hostname: string;
  readonly sequenceNumber: number;
  /** Only the updates of a distributed publisher name theirs. */
  readonly messagePublisherId: number | undefined;
}

/** Collectors put a message a few levels down. Its data lies deeper, and may have leaves of the same names. */
const MAX_DEPTH = 5;
const SKIPPED = new Set(['contents', 'datastorecontents', 'datastorechanges']);

/** Finds the UDP-notif ids, or else the envelope's hostname and sequence number, wherever a collector put them. */
export function markOf(line: unknown): MessageMark | undefined {
  let level = [line];
  let bySequence: MessageMark | undefined;
  for (let depth = 0; depth <= MAX_DEPTH; depth++) {
    const objects = level.flatMap(membersOf);
    for (const members of objects) {
      const publisherId = members.get('publisherid') ?? members.get('observationdomainid');
      const messageId = members.get('messageid');
      if (isId(publisherId) && isId(messageId)) return { publisherId, messageId };
      const hostname = members.get('hostname');
      const sequenceNumber = members.get('sequencenumber');
      if (typeof hostname === 'string' && isId(sequenceNumber)) {
        bySequence ??= { hostname, sequenceNumber, messagePublisherId: publisherIn(members.get('contents')) };
      }
    }
    level = objects.flatMap((members) =>
      [...members].filter(([name]) => !SKIPPED.has(name)).map(([, value]) => value),
    );
  }
  return bySequence;
}

function publisherIn(contents: unknown): number | undefined {
  const notifications = membersOf(contents).flatMap((members) => [...members.values()].flatMap(membersOf));
  return notifications.map((members) => members.get('messagepublisherid')).find(isId);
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

function tryParse(text: string): unknown {
  try {
    return JSON.parse(text);
  } catch {
    return undefined;
  }
}

function isId(value: unknown): value is number {
  return typeof value === 'number' && value >>> 0 === value;
}
