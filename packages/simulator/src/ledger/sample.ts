/** Totals so far, at a time counted from `start`. */
export interface Sample {
  readonly timeMs: number;
  readonly devices: number;
  readonly messages: number;
  readonly bytes: number;
  readonly dropped: number;
  /** Messages that an injected fault kept from arriving whole. */
  readonly lost: number;
  readonly periodicUpdates: number;
  readonly latenessMs: number;
  readonly delayMs: number;
}
