import type { DefaultsMode, Edit, OriginFilter, Validation } from '@yangcast/workers';
import type { Json } from '@yangcast/yang';

/** RFC 7951 JSON, from the top-level nodes down. */
export type DataTree = Record<string, unknown>;

export type Datastore = 'running' | 'intended' | 'operational';

export interface WriteOptions {
  readonly datastore?: Datastore;
  /**
   * Refuses an edit of running that breaks a constraint of its modules (RFC 7950 §8.3.3), and deletes the nodes
   * whose `when` it makes false. With `all`, what was broken before counts too.
   */
  readonly validate?: Validation;
  /** Makes every check, and changes nothing. */
  readonly testOnly?: boolean;
}

export interface ReadOptions {
  readonly datastore?: Datastore;
  /** An RFC 8040 path. The result still starts at the top-level node. */
  readonly path?: string;
  readonly xpath?: string;
  readonly subtree?: Json;
  readonly content?: 'all' | 'config' | 'state';
  /** RFC 6243. Without it, running shows what was written, and operational what is in use. */
  readonly withDefaults?: DefaultsMode;
  /** Annotates the configuration in operational with its origin (RFC 8526). */
  readonly withOrigin?: boolean;
  readonly originFilter?: OriginFilter;
  /** Reads running as it would be after these edits. */
  readonly edits?: readonly Edit[];
  /** Edits that come before those, such as a candidate's. The reader needs no right to make them. */
  readonly acceptedEdits?: readonly Edit[];
}
