import { initialTransition, transition, type AnyMachineSnapshot, type AnyStateMachine } from 'xstate';

export interface Step<Event extends string, Action extends string> {
  readonly to: Phase<Event, Action>;
  readonly actions: readonly Action[];
}

/**
 * One state of a machine that has no context, shared by all who are in it. xstate works out each transition
 * once, so a subscription costs a pointer and the machine stays the only source of truth.
 */
export class Phase<Event extends string, Action extends string> {
  /** The top-level state. */
  readonly name: string;
  private readonly steps = new Map<Event, Step<Event, Action>>();

  private constructor(
    private readonly machine: AnyStateMachine,
    private readonly snapshot: AnyMachineSnapshot,
    private readonly known: Map<string, Phase<Event, Action>>,
  ) {
    const value = snapshot.value as string | Record<string, unknown>;
    this.name = typeof value === 'string' ? value : Object.keys(value).join();
    known.set(JSON.stringify(value), this);
  }

  static initial<Event extends string, Action extends string>(
    machine: AnyStateMachine,
  ): Phase<Event, Action> {
    const [snapshot] = initialTransition(machine) as [AnyMachineSnapshot, unknown];
    return new Phase(machine, snapshot, new Map());
  }

  after(event: Event): Step<Event, Action> {
    let step = this.steps.get(event);
    if (!step) this.steps.set(event, (step = this.compute(event)));
    return step;
  }

  private compute(event: Event): Step<Event, Action> {
    const [next, actions] = transition(this.machine, this.snapshot, { type: event }) as [
      AnyMachineSnapshot,
      { type: string }[],
    ];
    const to = this.known.get(JSON.stringify(next.value)) ?? new Phase(this.machine, next, this.known);
    return { to, actions: actions.map(({ type }) => type as Action) };
  }
}
