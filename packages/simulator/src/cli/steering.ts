import type { Endpoint } from '@yangcast/common';
import { serveConsole } from '../console/server.js';
import { Control } from '../control/control.js';
import { messageOf } from '../errors.js';
import type { Steering } from '../run/live-run.js';
import type { Scenario } from '../scenario/scenario.js';
import { createLog, type LogFlags } from './log.js';
import type { ScenarioFlags } from './scenario-flags.js';

/** The caller of `yangcast drive`, who has stdin and stdout. */
export interface Driver extends Pick<Steering, 'yang' | 'onWarning'> {
  /** Resolves when stdin ends. */
  serve(control: Control): Promise<void>;
}

/** Connects a run to its driver and its console. */
export async function startSteering(
  scenario: Scenario,
  flags: ScenarioFlags & LogFlags & { readonly console?: Endpoint },
  driver: Driver | undefined,
): Promise<{ steering: Steering; close(): Promise<void> }> {
  let onControl: (control: Control) => void;
  const ready = new Promise<Control>((resolve) => (onControl = resolve));
  const server = flags.console && (await serveConsole(flags.console, ready));
  // There is no other way to learn the token, so --quiet does not hide it.
  if (server) (await createLog({ log: flags.log })).info(`Console at ${server.url}`, { url: server.url });
  const { to, envelope = to === undefined ? undefined : true, udp } = scenario;
  const defaults = { to, envelope, encoding: flags.encoding, maxSegmentSize: udp?.maxSegmentSize };
  return {
    steering: {
      ownsClock: driver !== undefined,
      yang: driver?.yang,
      onWarning: driver?.onWarning,
      onLive(run) {
        const control = new Control(run, defaults);
        onControl(control);
        void driver
          ?.serve(control)
          .catch((error: unknown) => run.parts.warn(`cannot read stdin: ${messageOf(error)}`))
          .then(() => run.parts.stopper.abort());
      },
    },
    close: async () => server?.close(),
  };
}
