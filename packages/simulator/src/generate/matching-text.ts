import type { Interval, Pattern, PatternState } from '@yangcast/yang';
import { rotated, type Dice } from './dice.js';

interface Restrictions {
  readonly patterns: readonly Pattern[];
  readonly lengths: readonly Interval[];
}

/** From the most readable characters to the least. */
const ALPHABETS = [
  'abcdefghijklmnopqrstuvwxyz0123456789',
  'ABCDEFGHIJKLMNOPQRSTUVWXYZ',
  '-._:/',
  '@+=,#*%&$!?~^|;<>()[]{}\'"`\\ ',
  'éαжאع中あ',
];
const USUAL_LENGTH = 8;
const MAX_LENGTH = 2048;
/** Limits of one search: states visited, and different ones. */
const MAX_STEPS = 200_000;
const MAX_STATES = 5000;

/** Where all the patterns stand after some text: a state of the product of their automata. */
class Joint {
  /** The lengths of text that cannot lead from here to a match. */
  readonly deadEnds = new Set<number>();
  private known: Map<Joint, string>[] | undefined = undefined;

  constructor(
    private readonly patterns: readonly Pattern[],
    private readonly states: readonly PatternState[],
    readonly all = new Map<string, Joint>(),
  ) {}

  get passes(): boolean {
    return this.states.every(({ accepting }, at) => accepting !== this.patterns[at]?.inverted);
  }

  /** For each alphabet, the states that follow and the characters that lead to them. */
  get moves(): readonly Map<Joint, string>[] {
    const isOver = this.states.some(({ final }, at) => final && !this.patterns[at]?.inverted);
    return (this.known ??= isOver ? [] : ALPHABETS.map((alphabet) => this.movesBy(alphabet)));
  }

  private movesBy(alphabet: string): Map<Joint, string> {
    const moves = new Map<Joint, string>();
    for (const character of alphabet) {
      const states = this.states.map((state) => state.after(character.charCodeAt(0)));
      const name = states.map(({ id }) => id).join();
      const next = this.all.get(name) ?? new Joint(this.patterns, states, this.all);
      this.all.set(name, next);
      moves.set(next, (moves.get(next) ?? '') + character);
    }
    return moves;
  }
}

const starts = new WeakMap<Restrictions, Joint>();

/** A text of an allowed length that all the patterns accept, if one is found within the limits. Later attempts try longer ones. */
export function matchingText(type: Restrictions, dice: Dice, attempt = 0): string | undefined {
  const { patterns, lengths } = type;
  const start =
    starts.get(type) ??
    new Joint(
      patterns,
      patterns.map((pattern) => pattern.start()),
    );
  starts.set(type, start);
  const stateLimit = start.all.size + MAX_STATES;
  let steps = 0;
  const isSpent = (): boolean => steps > MAX_STEPS || start.all.size > stateLimit;

  function complete(joint: Joint, left: number): string | undefined {
    if (left === 0) return joint.passes ? '' : undefined;
    if (joint.deadEnds.has(left)) return undefined;
    steps++;
    for (const moves of joint.moves) {
      for (const [next, characters] of rotated([...moves], dice.integer(0, moves.size - 1))) {
        const rest = complete(next, left - 1);
        if (rest !== undefined) return characters.charAt(dice.integer(0, characters.length - 1)) + rest;
        if (isSpent()) return undefined;
      }
    }
    joint.deadEnds.add(left);
    return undefined;
  }

  for (const length of lengthsToTry(USUAL_LENGTH + 4 * attempt)) {
    if (!lengths.some(({ min, max }) => length >= min && length <= max)) continue;
    const text = complete(start, length);
    if (text !== undefined || isSpent()) return text;
  }
  return undefined;
}

function* lengthsToTry(usual: number): Generator<number> {
  for (let length = usual; length > 0; length--) yield length;
  for (let length = usual + 1; length <= MAX_LENGTH; length++) yield length;
  yield 0;
}
