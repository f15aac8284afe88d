import { addAbortSignal, type Readable } from 'node:stream';
import type { Control } from './control.js';
import { Dispatcher, errorReply, malformed, MOST_MESSAGE_BYTES, tooBig } from './dispatcher.js';
import { readLines } from './lines.js';
import type { Output } from './output.js';

/** Serves one message a line, until the input or the run ends. A line is read only when the last one is done. */
export async function serveLines(control: Control, input: Readable, output: Output): Promise<void> {
  const { publisher, clock, stopper } = control.run.parts;
  const { signal } = stopper;
  const dispatcher = new Dispatcher(control, { notify: output.send, output }, output.send);
  signal.addEventListener('abort', output.stopWaiting);
  // Virtual time stands still for a slow reader, so what it gets does not depend on its speed.
  const detach = clock.publisherClock?.attach?.(() => output.catchUp(publisher));
  let number = 0;
  try {
    for await (const lines of readLines(addAbortSignal(signal, input), MOST_MESSAGE_BYTES)) {
      for (const line of lines) {
        number++;
        if (typeof line !== 'string') {
          output.send(errorReply(line.flaw === 'too-long' ? tooBig() : malformed('it is not UTF-8'), number));
        } else if (line.trim() !== '') {
          const pending = dispatcher.handle(line, number);
          if (pending) await pending;
        }
        if (output.full) await output.room();
      }
    }
    await dispatcher.settle();
    await publisher.flush();
    await output.catchUp(publisher);
  } catch (error) {
    if (!signal.aborted) throw error;
  } finally {
    detach?.();
  }
}
