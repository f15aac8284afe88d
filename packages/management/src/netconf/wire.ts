import type { Socket } from 'node:net';
import type { ServerChannel } from 'ssh2';
import { Deframer, frame, type Framing } from './framing.js';

/** One SSH channel as a stream of NETCONF messages, with backpressure both ways. */
export class Wire {
  /** Called when `full` may have become false. */
  onRoom: () => void = () => undefined;
  /** Called once, when either side has closed the channel. */
  onClose: () => void = () => undefined;
  private readonly deframer: Deframer;
  private inputEnded = false;
  private closed = false;
  private drains = 0;
  private wakeReceiver: () => void = () => undefined;

  constructor(
    private readonly channel: ServerChannel,
    private readonly socket: Socket,
    maxMessageBytes: number,
  ) {
    this.deframer = new Deframer(maxMessageBytes);
    channel.on('readable', () => this.wakeReceiver());
    channel.on('end', () => {
      this.inputEnded = true;
      this.wakeReceiver();
    });
    channel.on('drain', this.drained).on('close', this.close).on('error', this.close);
    // The sessions of a connection share its socket, and their number has a limit of its own.
    socket.setMaxListeners(0).on('drain', this.drained).on('close', this.close);
  }

  /** ssh2 heeds the client's window but not the socket, and a client may offer a window of gigabytes. */
  get full(): boolean {
    return this.channel.writableNeedDrain || this.socket.writableNeedDrain;
  }

  use(framing: Framing): void {
    this.deframer.framing = framing;
  }

  send(...parts: readonly (string | Uint8Array)[]): void {
    if (this.closed || !this.writable) return;
    const bytes = parts.map((part) => (typeof part === 'string' ? Buffer.from(part) : part));
    this.channel.write(frame(this.deframer.framing, bytes));
  }

  /** The next message, once there is room for its reply. Undefined at the end. */
  async receive(): Promise<Buffer | undefined> {
    // Notifications take any room at once, so waiting for more than one drain could starve the requests.
    const { drains } = this;
    while (this.full && this.drains === drains && !this.closed) await this.change();
    for (;;) {
      const message = this.closed ? undefined : this.deframer.next();
      if (message || this.closed || this.inputEnded) return message;
      const bytes = this.channel.read() as Buffer | null;
      if (bytes) this.deframer.push(bytes);
      else await this.change();
    }
  }

  /** What has been sent is still delivered. */
  readonly close = (): void => {
    if (this.closed) return;
    this.closed = true;
    this.socket.off('drain', this.drained).off('close', this.close);
    if (this.writable) {
      this.channel.exit(0);
      this.channel.end();
    }
    this.channel.removeAllListeners('readable').resume();
    this.wakeReceiver();
    this.onClose();
  };

  /** ssh2 frees its cipher as soon as the client's side of the socket has ended, and then throws on a write. */
  private get writable(): boolean {
    return this.channel.writable && this.socket.writable && !this.socket.readableEnded;
  }

  private readonly drained = (): void => {
    if (this.full) return;
    this.drains++;
    this.wakeReceiver();
    this.onRoom();
  };

  private change(): Promise<void> {
    return new Promise((resolve) => (this.wakeReceiver = resolve));
  }
}
