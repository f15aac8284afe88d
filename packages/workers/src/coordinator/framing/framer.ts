import { ByteWriter, syntaxOf, type Encoding, type Syntax } from '@yangcast/yang';
import {
  buildForm,
  POINTS_IN_TIME,
  type Field,
  type Form,
  type HeaderStyle,
  type MessageKind,
  type PointInTime,
} from './form.js';
import { TimeWriter } from './time.js';

export type { HeaderStyle };

export interface Framable {
  readonly kind: MessageKind;
  readonly subscriptionId: number;
  /** In milliseconds since the epoch, as is `observedAt`. */
  readonly eventTime: number;
  /** From the encoder's `writeObject` (update), `writeEdits` (change), or `writeNode` or `writeEvent`. */
  readonly body: readonly Uint8Array[];
  readonly patchId: number;
  readonly incomplete: boolean;
  readonly pointInTime: PointInTime;
  readonly observedAt: number;
  /** The Message Publisher ID of draft-ietf-netconf-distributed-notif. */
  readonly publisherId: number | undefined;
}

/** What all framers of one style and encoding share. */
class Dialect {
  private static readonly known = new Map<string, Dialect>();

  readonly time: TimeWriter;
  private readonly forms: (Form | undefined)[] = [];

  private constructor(
    private readonly style: HeaderStyle,
    readonly syntax: Syntax,
  ) {
    this.time = new TimeWriter(syntax);
  }

  static of(style: HeaderStyle, encoding: Encoding): Dialect {
    const name = `${style} ${encoding}`;
    const dialect = Dialect.known.get(name) ?? new Dialect(style, syntaxOf(encoding));
    Dialect.known.set(name, dialect);
    return dialect;
  }

  formOf({ kind, publisherId, incomplete }: Framable): Form {
    const hasPublisherId = publisherId !== undefined;
    const index =
      (kind === 'update' ? 0 : kind === 'change' ? 4 : 8) + (hasPublisherId ? 2 : 0) + (incomplete ? 1 : 0);
    return (this.forms[index] ??= buildForm(this.syntax, {
      style: this.style,
      kind,
      hasPublisherId,
      incomplete,
    }));
  }
}

/** Puts the header and trailer around encoded bodies. */
export class Framer {
  private readonly dialect: Dialect;

  constructor(
    style: HeaderStyle,
    encoding: Encoding,
    private readonly hostname: string,
    private readonly clockSkew = 0,
  ) {
    this.dialect = Dialect.of(style, encoding);
  }

  /** The message in parts, which must be neither changed nor transferred. The header is written to `out`. */
  frame(message: Framable, sequenceNumber: number, out = new ByteWriter(512)): Uint8Array[] {
    const form = this.dialect.formOf(message);
    const { body } = message;

    const start = out.length;
    for (const { before, field } of form.fields) {
      out.token(before);
      this.writeField(out, field, message, sequenceNumber);
    }
    out.token(form.beforeBody);

    const only = body[0];
    if (only?.length && body.length === 1 && form.bodySkip === 0)
      return [out.view(start), only, form.trailer];

    const [first, ...others] = body.filter(hasBytes);
    if (!first) out.token(form.emptyBody);
    const chunks = first ? [first.subarray(form.bodySkip), ...others] : [];
    return [out.view(start), ...chunks, form.trailer].filter(hasBytes);
  }

  private writeField(out: ByteWriter, field: Field, message: Framable, sequenceNumber: number): void {
    const { syntax, time } = this.dialect;
    switch (field) {
      case 'eventTime':
        time.write(out, message.eventTime + this.clockSkew);
        break;
      case 'subscriptionId':
        syntax.writeUnsigned(out, message.subscriptionId);
        break;
      case 'patchId':
        syntax.writeNumeral(out, message.patchId);
        break;
      case 'hostname':
        syntax.writeText(out, this.hostname);
        break;
      case 'sequenceNumber':
        syntax.writeUnsigned(out, sequenceNumber >>> 0);
        break;
      case 'observedAt':
        time.write(out, message.observedAt + this.clockSkew);
        break;
      case 'pointInTime':
        syntax.writeEnum(out, message.pointInTime, POINTS_IN_TIME[message.pointInTime]);
        break;
      case 'publisherId':
        syntax.writeUnsigned(out, message.publisherId ?? 0);
        break;
    }
  }
}

/** The nearest `inet:host-name`, which the envelope needs (notif-envelope §3.2.1). */
export function hostNameOf(deviceName: string): string {
  const labels = deviceName
    .slice(0, 253)
    .split('.')
    .map((label) =>
      label
        .replace(/[^a-z\d-]+/gi, '-')
        .slice(0, 63)
        .replace(/^-+|-+$/g, ''),
    );
  const name = labels.filter(Boolean).join('.') || 'device';
  return name.length < 2 ? `${name}.` : name;
}

function hasBytes(bytes: Uint8Array): boolean {
  return bytes.length > 0;
}
