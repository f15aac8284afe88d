import { createHash } from 'node:crypto';
import { basename } from 'node:path';
import {
  BUILTIN_MODULES,
  compileSchema,
  loadSchemaSource,
  SchemaError,
  type Schema,
  type SchemaSource,
} from '@yangcast/yang';
import {
  advertisedFeatures,
  chooseFeatures,
  publisherModules,
  type TransportFeatures,
} from './publisher-modules.js';
import { spellingOf, type VersioningSpelling } from './versioning-spelling.js';

export type { TransportFeatures };

export interface YangOptions {
  /** Folders with `.yang` files. A module found there replaces the built-in one of its name. */
  readonly paths?: readonly string[];
  /** The modules to implement, as `name`, `name@revision` or a file's path; by default ietf-interfaces and iana-if-type. */
  readonly modules?: readonly string[];
  /** The enabled features by module. A module that is not named has all of its features. */
  readonly features?: Readonly<Record<string, readonly string[]>>;
  /** More modules to implement, as YANG text. */
  readonly texts?: readonly string[];
}

/** The modules of a device: the user's and the publisher's own. Any number of devices can share one. */
export interface DeviceModel {
  /** Plain data, from which a shard compiles the same schema. */
  readonly source: SchemaSource;
  readonly schema: Schema;
  /** The YANG library's `content-id`. */
  readonly contentId: string;
  /** The names of the modules that the user asked for. */
  readonly userModules: readonly string[];
  readonly versioning: VersioningSpelling;
  /** What the transport can do and these modules can express. */
  readonly transport: TransportFeatures;
}

const DEFAULT_MODULES = ['ietf-interfaces', 'iana-if-type'];

/** Built-in modules that users' modules build on, and that the publisher can use in any revision. */
const SHARED_MODULES = [...DEFAULT_MODULES, 'ietf-inet-types', 'ietf-yang-types', 'ietf-network-instance'];
const PROTOCOL_MODULES = BUILTIN_MODULES.flatMap(({ argument = '' }) =>
  SHARED_MODULES.includes(argument) ? [] : argument,
);

export function loadModel(options: YangOptions, transport: TransportFeatures): DeviceModel {
  try {
    return fitModel(options, transport, []);
  } catch (error) {
    if (!(error instanceof SchemaError) || !options.paths?.length) throw error;
    // Vendors' folders hold early revisions of the publisher's modules, such as the YANG library of RFC 7895.
    return fitModel(options, transport, PROTOCOL_MODULES);
  }
}

function fitModel(
  options: YangOptions,
  transport: TransportFeatures,
  superseded: readonly string[],
): DeviceModel {
  const model = compileModel(options, transport, superseded);
  // A vendor's deviations can remove the lists that source-interface and source-vrf refer to.
  const { byName } = model.schema.root;
  const sourceInterface = transport.sourceInterface && byName.has('ietf-interfaces:interfaces');
  const vrf = transport.vrf && byName.has('ietf-network-instance:network-instances');
  if (sourceInterface === transport.sourceInterface && vrf === transport.vrf) return model;
  return compileModel(options, { ...transport, sourceInterface, vrf }, superseded);
}

function compileModel(
  options: YangOptions,
  transport: TransportFeatures,
  superseded: readonly string[],
): DeviceModel {
  const { paths = [], modules = [], features = {}, texts = [] } = options;
  const requests = modules.length > 0 ? modules : DEFAULT_MODULES;
  const named = requests.map((request) => basename(request).replace(/@.*|\.yang$/i, ''));
  const own = publisherModules(transport).filter((name) => !named.includes(name));
  const source = loadSchemaSource({
    paths,
    texts,
    modules: [...requests, ...own],
    features: chooseFeatures(named, features, transport),
    fallbacks: BUILTIN_MODULES,
    superseded: superseded.filter((name) => !named.includes(name)),
  });
  const schema = compileSchema(source);
  const requested = source.modules.filter((module) => module.requested).map((module) => module.main.name);
  return {
    source,
    schema,
    contentId: contentIdOf(schema, transport),
    userModules: requested.filter((name) => !own.includes(name)),
    versioning: spellingOf(schema),
    transport,
  };
}

/** Covers the texts too: a collector caches them by this id, and a module can change under one revision. */
function contentIdOf(schema: Schema, transport: TransportFeatures): string {
  const digests = schema.allModules.map((module) =>
    digest([
      module.text,
      module.submodules.map(({ text }) => text),
      module.implemented && advertisedFeatures(module, transport).sort(),
    ]),
  );
  return digest(digests.sort()).slice(0, 16);
}

function digest(value: unknown): string {
  return createHash('sha256').update(JSON.stringify(value)).digest('hex');
}
