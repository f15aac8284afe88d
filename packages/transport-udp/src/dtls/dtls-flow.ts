import { asError } from '@yangcast/common';
import { Run, submitDatagram, type Flow, type FlowOwner } from '../send/flow.js';
import type { DtlsSession } from './session.js';

/** How often OpenSSL is asked whether to repeat a flight. It starts at one second and backs off. */
const RETRANSMIT_CHECK_MS = 250;
/** Marks the records that carry no message. */
const CONTROL = { dscp: 0, messageId: -1, tag: 0 };

/** The socket under a session. */
export interface DtlsLink {
  open(owner: FlowOwner): Flow;
  flush(): void;
  established(): void;
}

/** Encrypts the datagrams of a channel, and runs the session that this needs. */
export class DtlsFlow implements Flow, FlowOwner {
  private readonly wire: Flow;
  private readonly retransmission: NodeJS.Timeout;
  private readonly deadline: NodeJS.Timeout;
  private endCause: Error | undefined;

  constructor(
    private readonly session: DtlsSession,
    private readonly link: DtlsLink,
    private readonly owner: FlowOwner,
    timeout: { readonly milliseconds: number; error(): Error },
  ) {
    this.wire = link.open(this);
    this.retransmission = setInterval(() => this.step(() => session.retransmitIfDue()), RETRANSMIT_CHECK_MS);
    this.deadline = setTimeout(() => this.failed(timeout.error()), timeout.milliseconds);
    this.step(() => session.advance());
  }

  allocate(length: number): Run {
    return Run.ofLength(length);
  }

  submit(run: Run): void {
    try {
      for (const datagram of run.datagrams()) {
        if (this.endCause) throw this.endCause;
        const record = this.session.encrypt(datagram);
        submitDatagram(this.wire, record, run.overhead + record.length - datagram.length, run);
        run.advance(datagram.length);
      }
    } catch (error) {
      this.owner.refused(run, asError(error));
    }
  }

  close(): void {
    this.end(new Error('the DTLS session is closed'));
  }

  received(datagram: Uint8Array): void {
    this.step(() => this.session.advance(datagram));
  }

  refused(run: Run, error: Error): void {
    if (run.messageId === CONTROL.messageId) this.owner.failed(error);
    else this.owner.refused(run, error);
  }

  failed(error: Error): void {
    this.end(error);
    this.owner.failed(error);
  }

  private step(action: () => void): void {
    if (this.endCause) return;
    try {
      action();
    } catch (error) {
      this.failed(asError(error));
      return;
    }
    this.sendRecords();
    if (!this.session.established) return;
    this.stopTimers();
    this.link.established();
  }

  /** Sends close_notify (draft-ietf-netconf-udp-notif §6.1.3) and frees the session and its socket. */
  private end(cause: Error): void {
    if (this.endCause) return;
    this.endCause = cause;
    this.stopTimers();
    this.session.shutDown();
    this.sendRecords();
    this.session.free();
    this.wire.close();
  }

  private sendRecords(): void {
    for (const record of this.session.takeRecords())
      submitDatagram(this.wire, record, record.length, CONTROL);
    this.link.flush();
  }

  private stopTimers(): void {
    clearInterval(this.retransmission);
    clearTimeout(this.deadline);
  }
}
