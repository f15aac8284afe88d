import { memo } from '@yangcast/common';
import type { SchemaNode } from '../schema/index.js';
import { EVERYTHING, type Selection } from '../selection/index.js';
import { decodeKey, type CounterReader, type DataObject, type DataValue } from '../tree/index.js';
import { fullKeys, keyFits } from './key-match.js';
import type { FilterPattern } from './pattern.js';

const NO_PATTERNS: readonly FilterPattern[] = [];

/** What any of these patterns, all for one node, selects. */
export function selectionOf(node: SchemaNode, patterns: readonly FilterPattern[]): Selection {
  const isGuarded = ({ matches, test }: FilterPattern): boolean => !!(matches ?? test);
  if (patterns.some((pattern) => !pattern.children && !isGuarded(pattern))) return EVERYTHING;
  return patterns.some(isGuarded) ? new Undecided(node, patterns) : new Decided(patterns);
}

/** The patterns that are known to apply to an instance. */
class Decided implements Selection {
  readonly everything = false;
  readonly itself = false;
  readonly conditional: boolean = false;
  readonly keys: ReadonlySet<string> | undefined = undefined;
  readonly volatile: boolean;
  private children: Map<SchemaNode, Selection> | undefined;

  constructor(private readonly patterns: readonly FilterPattern[]) {
    this.volatile = patterns.some(({ volatile }) => volatile);
  }

  child(node: SchemaNode): Selection | undefined {
    return (this.children ??= this.selectChildren()).get(node);
  }

  entry(): Selection {
    return this;
  }

  given(): Selection {
    return this;
  }

  private selectChildren(): Map<SchemaNode, Selection> {
    const byNode = new Map<SchemaNode, FilterPattern[]>();
    for (const child of new Set(this.patterns.flatMap(({ children }) => children ?? []))) {
      memo(byNode, child.node, () => []).push(child);
    }
    return new Map(Array.from(byNode, ([node, patterns]) => [node, selectionOf(node, patterns)]));
  }
}

/** A trie of the sets of patterns that instances have passed, so that one set always gives one selection. */
class Outcome {
  private readonly next = new Map<FilterPattern, Outcome>();
  private decided: Selection | undefined;

  constructor(private readonly passed?: { readonly pattern: FilterPattern; readonly before: Outcome }) {}

  with(pattern: FilterPattern): Outcome {
    let outcome = this.next.get(pattern);
    if (!outcome) this.next.set(pattern, (outcome = new Outcome({ pattern, before: this })));
    return outcome;
  }

  selection(): Selection | undefined {
    return this.passed && (this.decided ??= new Decided(this.patterns()));
  }

  private patterns(): FilterPattern[] {
    const patterns: FilterPattern[] = [];
    for (let link = this.passed; link; link = link.before.passed) patterns.push(link.pattern);
    return patterns;
  }
}

/** Patterns of which some apply only to certain keys, or only to instances that pass a test. */
class Undecided implements Selection {
  readonly everything = false;
  readonly itself = false;
  readonly conditional: boolean;
  readonly volatile: boolean;
  readonly keys: ReadonlySet<string> | undefined;
  private readonly byKey = new Map<string, FilterPattern[]>();
  private readonly unindexed: FilterPattern[] = [];
  private readonly nothingPassed = new Outcome();
  private readonly allPassed: Selection;

  constructor(
    private readonly node: SchemaNode,
    patterns: readonly FilterPattern[],
  ) {
    for (const pattern of patterns) {
      const keys = pattern.matches && fullKeys(pattern.matches);
      if (keys) for (const key of keys) memo(this.byKey, key, () => []).push(pattern);
      else this.unindexed.push(pattern);
    }
    this.keys = this.unindexed.length === 0 ? new Set(this.byKey.keys()) : undefined;
    this.conditional = node.kind !== 'leaf-list' && patterns.some(({ test }) => test);
    this.volatile = patterns.some(({ volatile }) => volatile);
    this.allPassed = patterns.every(({ children }) => children) ? new Decided(patterns) : EVERYTHING;
  }

  /** Before an instance is judged, this is all that it could select. */
  child(node: SchemaNode): Selection | undefined {
    return this.allPassed.child(node);
  }

  entry(key: string, data: DataObject, counters: CounterReader): Selection | undefined {
    const fitting = this.unindexed.filter(
      ({ matches }) => !matches || matches.some((match) => keyFits(match, key)),
    );
    const indexed = this.byKey.get(key) ?? NO_PATTERNS;
    const patterns = indexed.length > 0 ? [...indexed, ...fitting] : fitting;
    const { node } = this;
    const readsValue = node.kind === 'leaf-list' && patterns.some(({ test }) => test);
    return this.judge(patterns, readsValue ? decodeKey(node, key) : data, counters);
  }

  given(data: DataObject, counters: CounterReader): Selection | undefined {
    return this.judge(this.unindexed, data, counters);
  }

  private judge(
    patterns: readonly FilterPattern[],
    value: DataValue,
    counters: CounterReader,
  ): Selection | undefined {
    let outcome = this.nothingPassed;
    for (const pattern of patterns) {
      if (pattern.test && !pattern.test(value, counters)) continue;
      if (!pattern.children) return EVERYTHING;
      outcome = outcome.with(pattern);
    }
    return outcome.selection();
  }
}
