import { createHash } from 'node:crypto';
import { basename } from 'node:path';
import {
  argumentOf,
  BUILTIN_MODULES,
  BUILTIN_MODULES_WITHOUT_TLS,
  compileSchema,
  loadSchemaSource,
  SchemaError,
  type Schema,
  type SchemaSource,
  type Statement,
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

interface ModelRequest extends YangOptions {
  /** The publisher's option of this name. */
  readonly augmentedBy?: boolean;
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

/** The revision of each module that the publisher needs for itself. */
function protocolModules(builtIn: readonly Statement[]): Map<string, string> {
  const own = builtIn.filter(({ argument = '' }) => !SHARED_MODULES.includes(argument));
  return new Map(own.map((module) => [module.argument ?? '', argumentOf(module, 'revision') ?? '']));
}

export function loadModel(options: ModelRequest, transport: TransportFeatures): DeviceModel {
  const plain = { ...transport, dtls: false };
  const model =
    unlessUnfit(() => fitModel(options, transport, false)) ??
    // Vendors' folders hold early revisions of the publisher's modules, such as the YANG library of RFC 7895.
    unlessUnfit(() => fitModel(options, transport, true));
  if (model) return model;
  try {
    // The user's own modules may need those early revisions of the TLS modules, and then DTLS gives way.
    return fitModel(options, plain, true);
  } catch (error) {
    throw (error instanceof SchemaError && outdatedRequest(options, plain)) || error;
  }
}

function unlessUnfit<Result>(load: () => Result): Result | undefined {
  try {
    return load();
  } catch (error) {
    if (error instanceof SchemaError) return undefined;
    throw error;
  }
}

/** The error for a model that fails only because it asks for an early revision of one of the publisher's modules. */
function outdatedRequest(options: ModelRequest, transport: TransportFeatures): SchemaError | undefined {
  const { modules = [] } = options;
  for (const [name, revision] of protocolModules(BUILTIN_MODULES_WITHOUT_TLS)) {
    const others = modules.filter((request) => nameOf(request) !== name);
    if (others.length === modules.length) continue;
    if (!unlessUnfit(() => fitModel({ ...options, modules: others }, transport, true))) continue;
    return new SchemaError(
      `the publisher cannot work with this ${name}; leave it out of the modules, and it implements revision ${revision}`,
    );
  }
  return undefined;
}

function nameOf(request: string): string {
  return basename(request).replace(/@.*|\.yang$/i, '');
}

function fitModel(options: ModelRequest, transport: TransportFeatures, supersede: boolean): DeviceModel {
  const model = compileModel(options, transport, supersede);
  // A vendor's deviations can remove the lists that source-interface and source-vrf refer to.
  const { byName } = model.schema.root;
  const sourceInterface = transport.sourceInterface && byName.has('ietf-interfaces:interfaces');
  const vrf = transport.vrf && byName.has('ietf-network-instance:network-instances');
  if (sourceInterface === transport.sourceInterface && vrf === transport.vrf) return model;
  return compileModel(options, { ...transport, sourceInterface, vrf }, supersede);
}

function compileModel(options: ModelRequest, transport: TransportFeatures, supersede: boolean): DeviceModel {
  const { paths = [], modules = [], features = {}, texts = [] } = options;
  const requests = modules.length > 0 ? modules : DEFAULT_MODULES;
  const named = requests.map(nameOf);
  const fallbacks = transport.dtls ? BUILTIN_MODULES : BUILTIN_MODULES_WITHOUT_TLS;
  const superseded = supersede ? [...protocolModules(fallbacks).keys()] : [];
  const own = publisherModules(transport, options.augmentedBy).filter((name) => !named.includes(name));
  const source = loadSchemaSource({
    paths,
    texts,
    modules: [...requests, ...own],
    features: chooseFeatures(named, features, transport),
    // Without DTLS the TLS modules still stand in for those that the user's modules import.
    fallbacks: [...BUILTIN_MODULES, ...fallbacks],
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
