import type { Json } from '@yangcast/yang';

/** RFC 7951 JSON, from the top-level nodes down. */
export type DataTree = Record<string, unknown>;

export type Datastore = 'running' | 'intended' | 'operational';

export interface WriteOptions {
  readonly datastore?: Datastore;
}

export interface ReadOptions {
  readonly datastore?: Datastore;
  /** An RFC 8040 path. The result still starts at the top-level node. */
  readonly path?: string;
  readonly xpath?: string;
  readonly subtree?: Json;
  readonly content?: 'all' | 'config' | 'state';
}
