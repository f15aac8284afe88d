import { wordsOfName, type LeafNode } from '@yangcast/yang';
import type { Dice } from './dice.js';

/** The leaf that needs a value, and its context. */
export interface Wish {
  readonly leaf: LeafNode;
  /** See `subjectOf`. */
  readonly subject: string;
  /** Tells the entry, or the value of a leaf-list, from the others. */
  readonly index: number;
  /** Whether each index needs another value. */
  readonly distinct: boolean;
  readonly dice: Dice;
  /** Milliseconds since the epoch. */
  readonly now: number;
  /** Seconds since the device started. */
  readonly uptime: number;
  /** How many entries were dropped before this one. */
  readonly failures: number;
}

/** The name of what a leaf describes: its container or list, passing over `config` and `state`. */
export function ownerOf(leaf: LeafNode): string {
  return leaf.lineage.slice(0, -1).findLast(({ name }) => name !== 'config' && name !== 'state')?.name ?? '';
}

/** `owner/leaf` in lower case, which is what the rules for believable values look at. */
export function subjectOf(leaf: LeafNode): string {
  return wordsOfName(`${ownerOf(leaf)}/${leaf.name}`);
}
