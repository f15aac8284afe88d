import type { Answered, ShardCommand } from '@yangcast/workers';
import type { ShardLink } from '../pool/shard-link.js';

const BARRIER: ShardCommand = { type: 'barrier' };

/** Steps rise across all devices, since a shard marks its output with the last step that it saw, whoever's it was. */
export interface StepCounter {
  last: number;
}

/**
 * Gives the members of a partitioned device one order. Each call is a numbered step, and what the shards say is
 * held until every one of them has passed that step; it is then heard in the order of the steps.
 */
export class Rounds {
  private held: { readonly step: number; readonly action: () => void }[] = [];
  private open = 0;

  readonly home: ShardLink;

  constructor(
    readonly links: readonly ShardLink[],
    readonly device: number,
    private readonly steps: StepCounter,
  ) {
    [this.home] = links as [ShardLink];
  }

  /** Starts a step on the given shards. */
  begin(links = this.links): number {
    const step = ++this.steps.last;
    for (const link of links) link.step(step);
    return step;
  }

  /** One step on all members; those without a command only mark it. `done` follows all that earlier steps caused. */
  ask(
    commandFor: (member: number) => ShardCommand | undefined,
    done?: (error: Error | undefined, values: readonly unknown[]) => void,
  ): number {
    const step = this.begin();
    const values: unknown[] = [];
    let failure: Error | undefined;
    let waiting = this.links.length;
    this.open++;
    this.links.forEach((link, member) => {
      link.send(this.device, commandFor(member) ?? BARRIER, (error, value) => {
        failure ??= error;
        values[member] = value;
        if (--waiting > 0) return;
        this.release(failure && this.links.some(({ lost }) => lost) ? Infinity : step);
        done?.(failure, values);
        this.open--;
        this.keepGoing();
      });
    });
    return step;
  }

  askHome(command: ShardCommand, answered?: Answered): void {
    if (answered) {
      this.ask(
        (member) => (member === 0 ? command : undefined),
        (error, [value]) => answered(error, value),
      );
    } else {
      this.tell(command, [this.home]);
    }
  }

  /** One step that nobody waits for. */
  tell(command: ShardCommand, links = this.links): void {
    this.begin(links);
    for (const link of links) link.send(this.device, command);
  }

  hold(step: number, action: () => void): void {
    this.held.push({ step, action });
    this.keepGoing();
  }

  private keepGoing(): void {
    if (this.open === 0 && this.held.length > 0) this.ask(() => undefined);
  }

  private release(upTo: number): void {
    const due = this.held.filter(({ step }) => step <= upTo).sort((a, b) => a.step - b.step);
    this.held = this.held.filter(({ step }) => step > upTo);
    for (const { action } of due) action();
  }
}
