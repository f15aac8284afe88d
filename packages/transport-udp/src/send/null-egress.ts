import { MAX_DATAGRAM_SIZE } from '../header.js';
import { Run, type Egress, type Flow } from './flow.js';

/** Sends nothing, for runs that only write a capture. */
export class NullEgress implements Egress {
  readonly congested = false;
  readonly idle = true;
  private readonly scratch = new Run(Buffer.allocUnsafe(MAX_DATAGRAM_SIZE));
  private readonly flow: Flow = {
    allocate: (length) => {
      this.scratch.length = length;
      return this.scratch;
    },
    submit: () => undefined,
    close: () => undefined,
  };

  open(): Flow {
    return this.flow;
  }

  flush(): void {
    // Nothing is ever kept.
  }

  close(): Promise<void> {
    return Promise.resolve();
  }
}
