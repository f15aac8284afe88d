import type { PatternState } from '../leaf-type.js';
import type { Term } from './parse-pattern.js';

/** A state of Thompson's automaton. It reads a character, or else only branches. */
interface Position {
  readonly id: number;
  readonly reads: (Term & { kind: 'set' }) | undefined;
  readonly next: Position[];
  visitedIn: number;
}

/** All the positions that some text leads to, and where each further character has been seen to lead. */
interface State {
  readonly id: number;
  readonly readers: readonly Position[];
  readonly accepting: boolean;
  readonly afterAscii: (State | undefined)[];
  readonly afterOther: Map<number, State>;
}

const ASCII = 128;
/** Positions visited for one text. Real patterns need a few for each new state, and none once it is cached. */
export const MAX_STEPS = 2_000_000;
/** In array slots: about 2 MB a pattern. */
const MAX_CACHE_SIZE = 250_000;

/** The number of positions that a term needs, or a little more. */
export function sizeOf(term: Term): number {
  if (term.kind === 'set') return 1;
  if (term.kind === 'repeat')
    return (sizeOf(term.term) + 1) * Math.max(1, term.max === Infinity ? term.min + 1 : term.max);
  return term.terms.reduce((sum, part) => sum + sizeOf(part), 1);
}

/**
 * Matches whole texts with a deterministic automaton whose states are made as texts reach them. It never
 * backtracks, and in the steady state costs one array read a character.
 */
export class Automaton {
  private readonly states = new Map<string, State>();
  private readonly end: Position;
  private readonly entry: Position;
  private start: State;
  private positionCount = 0;
  private stateCount = 0;
  private round = 0;
  private steps = 0;
  private cacheSize = 0;

  constructor(term: Term) {
    this.end = this.position(undefined, []);
    this.entry = this.build(term, this.end);
    this.start = this.stateAt([this.entry]);
  }

  /** The positions that have been made or visited so far. */
  get work(): number {
    return this.positionCount + this.steps;
  }

  /** Undefined if the text takes more than MAX_STEPS. */
  matches(text: string): boolean | undefined {
    const limit = this.steps + MAX_STEPS;
    let state = this.start;
    for (let index = 0; index < text.length; index++) {
      let code = text.charCodeAt(index);
      let next = code < ASCII ? state.afterAscii[code] : undefined;
      if (next === undefined) {
        code = text.codePointAt(index) ?? code;
        if (code > 0xffff) index++;
        next = state.afterOther.get(code) ?? this.advance(state, code);
        if (this.steps > limit) return undefined;
      }
      state = next;
    }
    return state.accepting;
  }

  /** For walking the automaton a character at a time. */
  walk(state = this.start): PatternState {
    return {
      id: state.id,
      accepting: state.accepting,
      final: state.readers.length === 0,
      after: (code) =>
        this.walk(state.afterAscii[code] ?? state.afterOther.get(code) ?? this.advance(state, code)),
    };
  }

  private advance(state: State, code: number): State {
    if (this.cacheSize > MAX_CACHE_SIZE) {
      this.states.clear();
      this.cacheSize = 0;
      this.start = this.stateAt([this.entry]);
    }
    for (const { reads } of state.readers) this.steps += reads?.cost ?? 0;
    const next = this.stateAt(
      state.readers.filter(({ reads }) => reads?.set(code)).flatMap((reader) => reader.next),
    );
    if (code < ASCII) state.afterAscii[code] = next;
    else {
      state.afterOther.set(code, next);
      this.cacheSize += 4;
    }
    return next;
  }

  /** The state of these positions and of all that they branch to. Empties the array. */
  private stateAt(pending: Position[]): State {
    const round = ++this.round;
    const readers: Position[] = [];
    for (let position = pending.pop(); position; position = pending.pop()) {
      this.steps++;
      if (position.visitedIn === round) continue;
      position.visitedIn = round;
      if (position.reads) readers.push(position);
      else for (const next of position.next) pending.push(next);
    }
    const accepting = this.end.visitedIn === round;
    const key = `${String(accepting)}${Uint32Array.from(readers, ({ id }) => id)
      .sort()
      .join()}`;
    let state = this.states.get(key);
    if (!state) {
      const afterAscii = new Array<State | undefined>(ASCII).fill(undefined);
      state = { id: this.stateCount++, readers, accepting, afterAscii, afterOther: new Map() };
      this.states.set(key, state);
      this.cacheSize += ASCII + 2 * readers.length;
      this.steps += ASCII / 8;
    }
    return state;
  }

  /** The position from which the term, and then `after`, is matched. */
  private build(term: Term, after: Position): Position {
    switch (term.kind) {
      case 'set':
        return this.position(term, [after]);
      case 'sequence':
        return term.terms.reduceRight((next, part) => this.build(part, next), after);
      case 'choice':
        return this.position(
          undefined,
          term.terms.map((branch) => this.build(branch, after)),
        );
      case 'repeat': {
        let entry = after;
        if (term.max === Infinity) {
          entry = this.position(undefined, [after]);
          entry.next.push(this.build(term.term, entry));
        } else {
          for (let count = term.min; count < term.max; count++) {
            entry = this.position(undefined, [after, this.build(term.term, entry)]);
          }
        }
        for (let count = 0; count < term.min; count++) entry = this.build(term.term, entry);
        return entry;
      }
    }
  }

  private position(reads: Position['reads'], next: Position[]): Position {
    return { id: this.positionCount++, reads, next, visitedIn: 0 };
  }
}
