import {
  Counter,
  counterBits,
  NO_COUNTERS,
  typeOfScalar,
  type CounterReader,
  type DeviceIdentity,
  type LeafNode,
  type Scalar,
} from '@yangcast/yang';
import { curvesAt, STEADY } from './traffic-curves.js';

const MAX_EXACT = Number.MAX_SAFE_INTEGER;
/** By a counter's bits: the most that it holds without wrapping, and a double without rounding. */
const MOST = Float64Array.from({ length: 65 }, (_, bits) => Math.min(2 ** bits - 1, MAX_EXACT));

/** A counter's value is `base + floor(rate × elapsed[curve])`, so a moving counter costs nothing until it is read. */
class Cells {
  constructor(
    /** NaN where the base is too large for a double, and so is in `hugeBases`. */
    readonly bases: Float64Array,
    readonly rates: Float64Array,
    readonly bits: Uint8Array,
    readonly curves: Uint32Array,
    readonly hugeBases: Map<number, bigint>,
  ) {}

  copy(capacity = this.bases.length): Cells {
    const cells = new Cells(
      new Float64Array(capacity),
      new Float64Array(capacity),
      new Uint8Array(capacity),
      new Uint32Array(capacity),
      new Map(this.hugeBases),
    );
    cells.bases.set(this.bases);
    cells.rates.set(this.rates);
    cells.bits.set(this.bits);
    cells.curves.set(this.curves);
    return cells;
  }

  grown(slot: number, elapsed: readonly number[]): number {
    return Math.floor((this.rates[slot] ?? 0) * (elapsed[this.curves[slot] ?? 0] ?? 0));
  }

  base(slot: number): number | bigint {
    const base = this.bases[slot] ?? 0;
    return Number.isNaN(base) ? (this.hugeBases.get(slot) ?? 0) : base;
  }

  setBase(slot: number, base: number | bigint): void {
    const exact = base <= MAX_EXACT && base >= -MAX_EXACT;
    this.bases[slot] = exact ? Number(base) : NaN;
    if (!exact) this.hugeBases.set(slot, BigInt(base));
  }
}

const NO_CELLS = new Cells(
  new Float64Array(0),
  new Float64Array(0),
  new Uint8Array(0),
  new Uint32Array(0),
  new Map(),
);

/** The counters at one moment. It follows later writes to the table until it is detached. */
export class CounterReading implements CounterReader {
  filterWork = 0;

  constructor(
    private cells: Cells,
    private readonly elapsed: readonly number[],
    readonly identity: DeviceIdentity | undefined,
  ) {}

  read(slot: number): number | bigint {
    const { cells } = this;
    const grown = cells.grown(slot, this.elapsed);
    const value = (cells.bases[slot] ?? 0) + grown;
    if (grown <= MAX_EXACT && value >= 0 && value <= (MOST[cells.bits[slot] ?? 64] ?? 0)) return value;
    const wrapped = BigInt.asUintN(cells.bits[slot] ?? 64, BigInt(cells.base(slot)) + BigInt(grown));
    return wrapped <= MAX_EXACT ? Number(wrapped) : wrapped;
  }

  detach(): void {
    this.cells = this.cells.copy();
  }
}

/** One cell as a checkpoint keeps it. A base beyond 2^53 is a string. */
export type SavedCell = readonly [
  slot: number,
  base: number | string,
  rate: number,
  bits: number,
  curve: number,
];

/** What tells a device's table from its template's. */
export interface TableTraits {
  readonly rateScale?: number;
  /** They decide how traffic varies. */
  readonly trafficSeed?: number | undefined;
  readonly links?: readonly { readonly seed: number }[] | undefined;
  readonly identity?: DeviceIdentity | undefined;
}

const readNoCounter = (slot: number): number | bigint => NO_COUNTERS.read(slot);

/** Writes come in runs, for one table and one moment. */
let lastElapsed:
  { readonly table: CounterTable; readonly now: number; readonly seconds: readonly number[] } | undefined;

/** One device's counters, in typed arrays that it shares with its template until the first write. */
export class CounterTable {
  /** Rises with every write. */
  version = 0;
  /** Rises with every new counter. */
  allocations = 0;
  readonly identity: DeviceIdentity | undefined;
  private readonly rateScale: number;
  private readonly trafficSeed: number | undefined;
  private readonly links: TableTraits['links'];
  private curvesAtOrigin: readonly number[] | undefined = undefined;
  private cells = NO_CELLS;
  private shared = true;
  private end = 0;
  private free: number[] | undefined = undefined;
  private sweepAt = 1024;

  constructor(
    /** When the rates began to count. */
    readonly origin: number,
    template?: CounterTable,
    { rateScale = 1, trafficSeed, links, identity }: TableTraits = {},
  ) {
    this.identity = identity;
    this.rateScale = rateScale;
    this.trafficSeed = trafficSeed;
    this.links = links;
    if (!template) return;
    this.cells = template.cells;
    this.end = template.end;
    template.shared = true;
  }

  get varies(): boolean {
    return this.trafficSeed !== undefined;
  }

  /** For what leaves the counters out, as changes do. */
  get withoutCounters(): CounterReader {
    return this.identity ? { read: readNoCounter, identity: this.identity } : NO_COUNTERS;
  }

  at(now: number): CounterReading {
    return new CounterReading(this.cells, this.elapsed(now), this.identity);
  }

  allocate(leaf: LeafNode, value: Scalar): Counter {
    const slot = this.free?.pop() ?? this.end++;
    const cells = this.writable();
    cells.rates[slot] = 0;
    cells.curves[slot] = STEADY;
    cells.bits[slot] = counterBits(typeOfScalar(leaf, value));
    cells.setBase(slot, counterValue(value));
    this.allocations++;
    return new Counter(slot);
  }

  write(slot: number, value: number | bigint, now: number): void {
    const cells = this.writable();
    const grown = cells.grown(slot, this.elapsed(now));
    const small = typeof value === 'number' && grown <= MAX_EXACT;
    cells.setBase(slot, small ? value - grown : BigInt(value) - BigInt(grown));
  }

  rate(slot: number): number {
    return this.cells.rates[slot] ?? 0;
  }

  setRate(slot: number, perSecond: number, now: number): void {
    const value = this.at(now).read(slot);
    this.writable().rates[slot] = perSecond;
    this.write(slot, value, now);
  }

  curve(slot: number): number {
    return this.cells.curves[slot] ?? STEADY;
  }

  setCurve(slot: number, curve: number, now: number): void {
    if (curve === this.curve(slot)) return;
    const value = this.at(now).read(slot);
    this.writable().curves[slot] = curve;
    this.write(slot, value, now);
  }

  /** Sets all of a counter at once. `time` may be any. */
  start(slot: number, rate: number, curve: number, value: number, time: number): void {
    const cells = this.writable();
    cells.rates[slot] = rate;
    cells.curves[slot] = curve;
    this.write(slot, value, time);
  }

  /** Whether enough counters have been made since the last sweep to pay for a walk over the tree. */
  get wantsSweep(): boolean {
    return this.allocations >= this.sweepAt;
  }

  /** Frees the slots of deleted counters. */
  sweep(liveSlots: Iterable<number>): void {
    const live = new Uint8Array(this.end);
    for (const slot of liveSlots) live[slot] = 1;
    this.free = [];
    for (let slot = 0; slot < this.end; slot++) if (!live[slot]) this.free.push(slot);
    this.sweepAt = this.allocations + Math.max(1024, this.end - this.free.length);
  }

  /** The cells as they are now, to be read later: those that differ from the template's. */
  save(template: CounterTable): Iterable<SavedCell> {
    this.shared = true;
    return differingCells(this.cells, template.cells, this.cells === template.cells ? 0 : this.end);
  }

  restore([slot, base, rate, bits, curve]: SavedCell): void {
    this.end = Math.max(this.end, slot + 1);
    const cells = this.writable();
    cells.rates[slot] = rate;
    cells.bits[slot] = bits;
    cells.curves[slot] = curve;
    cells.setBase(slot, typeof base === 'string' ? BigInt(base) : base);
    this.allocations++;
  }

  /** By curve, the seconds' worth of a rate that have passed since the origin. */
  private elapsed(now: number): readonly number[] {
    const { origin, rateScale, trafficSeed = 0, links = [] } = this;
    const steady = ((now - origin) / 1000) * rateScale;
    if (!this.varies && links.length === 0) return [0, steady];
    if (lastElapsed?.table === this && lastElapsed.now === now) return lastElapsed.seconds;
    const atOrigin = (this.curvesAtOrigin ??= curvesAt(origin, trafficSeed, links).slice());
    const seconds = curvesAt(now, trafficSeed, links);
    for (let curve = 0; curve < seconds.length; curve++)
      seconds[curve] =
        curve === STEADY ? steady : ((seconds[curve] ?? 0) - (atOrigin[curve] ?? 0)) * rateScale;
    lastElapsed = { table: this, now, seconds };
    return seconds;
  }

  private writable(): Cells {
    const capacity = this.cells.bases.length;
    if (this.end > capacity) this.cells = this.cells.copy(Math.ceil(this.end * 1.5));
    else if (this.shared) this.cells = this.cells.copy();
    this.shared = false;
    this.version++;
    return this.cells;
  }
}

function* differingCells(cells: Cells, template: Cells, end: number): Iterable<SavedCell> {
  for (let slot = 0; slot < end; slot++) {
    const [rate = 0, bits = 64, curve = STEADY] = [cells.rates[slot], cells.bits[slot], cells.curves[slot]];
    const same = cells.bases[slot] === template.bases[slot] && rate === template.rates[slot];
    if (same && bits === template.bits[slot] && curve === template.curves[slot]) continue;
    const base = cells.base(slot);
    yield [slot, typeof base === 'bigint' ? String(base) : base, rate, bits, curve];
  }
}

/** A counter leaf's canonical value as a number, or as a bigint where a number would round. */
export function counterValue(value: Scalar): number | bigint {
  const number = Number(value);
  return number <= MAX_EXACT ? number : BigInt(value as string);
}
