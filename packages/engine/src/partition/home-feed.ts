import type { FeedTerms, Listener, OpenFeed } from '@yangcast/workers';
import type { Rounds } from './rounds.js';

/** A feed that needs no partitioned list runs on member 0 as on any device, and is only heard in its turn. */
export function openHomeFeed(rounds: Rounds, terms: FeedTerms, listener: Listener): OpenFeed {
  const { home } = rounds;
  let lastStep = 0;
  const hold = (step: number, action: () => void): void =>
    rounds.hold((lastStep = Math.max(lastStep, step)), action);
  const feed = home.listen({
    device: listener.device,
    body(flags, time, serial, bytes, step) {
      const copy = bytes.slice();
      hold(step, () => listener.body(flags, time, serial, copy, step));
    },
    report: (report, step) => hold(step, () => listener.report(report, step)),
    interrupt: () => hold(lastStep, () => listener.interrupt()),
    fail: (error) => listener.fail(error),
  });
  rounds.askHome({ type: 'start-feed', feed, terms });
  return {
    stop: (stopped) => rounds.askHome({ type: 'stop-feed', feed }, stopped),
    moveStop: (stopAt) => rounds.askHome({ type: 'move-stop', feed, stopAt }),
    close: () => home.unlisten(feed),
  };
}
