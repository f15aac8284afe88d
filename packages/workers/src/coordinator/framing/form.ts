import { Token, type Qualifier, type Syntax } from '@yangcast/yang';

/** `bare` has no wrapper around `eventTime` and the notification. XML has RFC 5277's for all but `envelope`. */
export type HeaderStyle = 'notification' | 'restconf' | 'envelope' | 'bare';

export type MessageKind = 'update' | 'change' | 'event';

/** The enumeration of ietf-yp-observation. */
export const POINTS_IN_TIME = { 'current-accounting': 0, 'initial-state': 1, 'state-changed': 2 };
export type PointInTime = keyof typeof POINTS_IN_TIME;

export type Field =
  | 'eventTime'
  | 'hostname'
  | 'sequenceNumber'
  | 'subscriptionId'
  | 'observedAt'
  | 'pointInTime'
  | 'publisherId'
  | 'patchId';

export interface Variant {
  readonly style: HeaderStyle;
  readonly kind: MessageKind;
  readonly hasPublisherId: boolean;
  readonly incomplete: boolean;
}

/** The fixed bytes of a message, around its fields and its body. */
export interface Form {
  readonly fields: readonly { readonly before: Token; readonly field: Field }[];
  readonly beforeBody: Token;
  /** The bytes to leave off the body's start: the opening of an object that the header has opened already. */
  readonly bodySkip: number;
  /** Stands in for a body without bytes. */
  readonly emptyBody: Token;
  readonly trailer: Uint8Array;
}

type Piece = Token | Field | 'body';

const ietfModule = (name: string): Qualifier => ({ name, namespace: `urn:ietf:params:xml:ns:yang:${name}` });
const RFC_5277_NAMESPACE = 'urn:ietf:params:xml:ns:netconf:notification:1.0';
const NOTIFICATION: Qualifier = { name: 'ietf-notification', namespace: RFC_5277_NAMESPACE };
const RESTCONF: Qualifier = { name: 'ietf-restconf', namespace: RFC_5277_NAMESPACE };
const ENVELOPE = ietfModule('ietf-yp-notification');
const YANG_PUSH = ietfModule('ietf-yang-push');
const OBSERVATION = ietfModule('ietf-yp-observation');
const DISTRIBUTED = ietfModule('ietf-distributed-notif');

export function buildForm(syntax: Syntax, variant: Variant): Form {
  const pieces = new Outline(syntax, variant).message();
  const fields: { before: Token; field: Field }[] = [];
  let beforeBody = Token.EMPTY;
  let fixed = Token.EMPTY;
  for (const piece of pieces) {
    if (piece instanceof Token) {
      fixed = Token.of(fixed, piece);
      continue;
    }
    if (piece === 'body') beforeBody = fixed;
    else fields.push({ before: fixed, field: piece });
    fixed = Token.EMPTY;
  }
  const { kind } = variant;
  return {
    fields,
    beforeBody,
    bodySkip: kind === 'event' ? syntax.objectOpen.length : 0,
    emptyBody:
      kind === 'change'
        ? Token.of(syntax.arrayOpen, syntax.arrayClose)
        : Token.of(syntax.objectOpen, syntax.objectClose),
    // An event's body ends by closing the object around it, so the trailer must not.
    trailer: fixed.bytes.slice(kind === 'event' ? syntax.objectClose.length : 0),
  };
}

/** A message's nodes. Every field comes before the body, so that the trailer never varies. */
class Outline {
  constructor(
    private readonly syntax: Syntax,
    private readonly variant: Variant,
  ) {}

  message(): Piece[] {
    const { objectOpen, objectClose, encoding } = this.syntax;
    const { style } = this.variant;
    if (style === 'envelope') return [objectOpen, ...this.envelope(), objectClose];

    // RFC 5277 §4, RFC 8040 §6.4.
    const members = [this.leaf('eventTime', 'eventTime'), this.notification()];
    if (style === 'bare' && encoding !== 'xml') return [objectOpen, ...this.joined(members), objectClose];
    const wrapper = this.container('notification', members, style === 'restconf' ? RESTCONF : NOTIFICATION);
    return [objectOpen, ...wrapper, objectClose];
  }

  /** draft-ietf-netconf-notif-envelope. */
  private envelope(): Piece[] {
    const members = [
      this.leaf('event-time', 'eventTime'),
      this.leaf('hostname', 'hostname'),
      this.leaf('sequence-number', 'sequenceNumber'),
      this.container('contents', [this.notification()]),
    ];
    return this.container('envelope', members, ENVELOPE);
  }

  /** RFC 8641 §3.7. */
  private notification(): Piece[] {
    const { style, kind, hasPublisherId, incomplete } = this.variant;
    if (kind === 'event') return ['body'];

    const members = [this.leaf('id', 'subscriptionId')];
    if (style === 'envelope') {
      members.push(this.leaf('timestamp', 'observedAt', OBSERVATION));
      members.push(this.leaf('point-in-time', 'pointInTime', OBSERVATION));
    }
    if (hasPublisherId) members.push(this.leaf('message-publisher-id', 'publisherId', DISTRIBUTED));
    members.push(kind === 'update' ? this.leaf('datastore-contents', 'body') : this.changes());
    if (incomplete) members.push(this.leaf('incomplete-update', this.syntax.empty));
    return this.container(kind === 'update' ? 'push-update' : 'push-change-update', members, YANG_PUSH);
  }

  private changes(): Piece[] {
    // In XML the body is the `edit` elements themselves.
    const edits: Piece[] = this.syntax.encoding === 'xml' ? ['body'] : this.leaf('edit', 'body');
    const patch = this.container('yang-patch', [this.leaf('patch-id', 'patchId'), edits]);
    return this.container('datastore-changes', [patch]);
  }

  private leaf(name: string, content: Piece, qualifier?: Qualifier): Piece[] {
    const { open, close } = this.syntax.spell(name, qualifier, 'leaf');
    return [open, content, close];
  }

  private container(name: string, members: readonly Piece[][], qualifier?: Qualifier): Piece[] {
    const { open, close } = this.syntax.spell(name, qualifier, 'container');
    return [open, ...this.joined(members), close];
  }

  private joined(members: readonly Piece[][]): Piece[] {
    return members.flatMap((member, index) => (index === 0 ? member : [this.syntax.separator, ...member]));
  }
}
