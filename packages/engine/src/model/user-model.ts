import type { Schema, SchemaNode } from '@yangcast/yang';
import { loadModel, modelLoadedFor, type YangOptions } from './device-model.js';
import { publisherModules } from './publisher-modules.js';

export interface UserModel {
  readonly schema: Schema;
  /** The names of the modules that the user asked for. */
  readonly modules: readonly string[];
  /** The top-level nodes that are not the publisher's own. */
  readonly writable: readonly SchemaNode[];
}

const PLAIN_TRANSPORT = { dscp: false, sourceInterface: false, vrf: false, dtls: false };

/** @internal A schema whose data fits a device with these modules, on any transport. */
export function loadUserModel(options: YangOptions, maxNodes?: number): UserModel {
  // DTLS turns features off in the modules that it needs; the rest of a transport only adds nodes.
  const { schema, userModules } =
    modelLoadedFor(options) ?? loadModel({ ...options, maxNodes }, { ...PLAIN_TRANSPORT, dtls: true });
  const own = publisherModules(PLAIN_TRANSPORT);
  const writable = schema.root.children.filter(({ module }) => !own.includes(module.name));
  return { schema, modules: userModules, writable };
}
