import { createHash } from 'node:crypto';
import { basename } from 'node:path';
import {
  argumentOf,
  BUILTIN_MODULES,
  BUILTIN_MODULES_WITHOUT_TLS,
  compileSchema,
  findModuleFiles,
  loadSchemaSource,
  SchemaError,
  SchemaSizeError,
  type SchemaOptions,
  type ModuleFiles,
  type Schema,
  type SchemaSource,
  type Statement,
} from '@yangcast/yang';
import { identitySuppliers } from './identity-suppliers.js';
import { ListedModules } from './listed-modules.js';
import {
  advertisedFeatures,
  chooseFeatures,
  DEFAULT_MODULES,
  isProtocolModule,
  publisherModules,
  type Features,
  type TransportFeatures,
} from './publisher-modules.js';
import { readSavedLibrary } from './saved-library.js';
import { unlessUnfit, unusableModules } from './unusable-modules.js';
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
  /** The file of a router's NETCONF hello or YANG library. It gives revisions, features and deviations, and the modules if none is named. */
  readonly library?: string;
  /** Integer state leaves whose name, units or description say that they count are counters, like those of a counter type. */
  readonly plainCounters?: boolean;
}

const LOADED = Symbol('loaded');

interface ModelRequest extends YangOptions {
  readonly [LOADED]?: Map<string, DeviceModel>;
  /** The publisher's option of this name. */
  readonly augmentedBy?: boolean;
  readonly maxNodes?: number | undefined;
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
  /** What was passed over or left out. */
  readonly warnings: readonly string[];
}

/** @internal Options whose files are read and compiled once, however many publishers are given them. */
export function loadedOnce<Options extends YangOptions>(options: Options): Options {
  return { ...options, [LOADED]: new Map() };
}

/** What has been loaded for options from `loadedOnce`, on whichever transport. */
export function modelLoadedFor(options: ModelRequest): DeviceModel | undefined {
  const [model] = options[LOADED]?.values() ?? [];
  return model;
}

export function loadModel(options: ModelRequest, transport: TransportFeatures): DeviceModel {
  const key = JSON.stringify([options, transport]);
  const model = options[LOADED]?.get(key) ?? loadAnew(options, transport);
  options[LOADED]?.set(key, model);
  return model;
}

function loadAnew(options: ModelRequest, transport: TransportFeatures): DeviceModel {
  const files = findModuleFiles(options);
  const load = (dtls: boolean): DeviceModel => new ModelLoader(options, { ...transport, dtls }, files).load();
  // The user's own modules may need early revisions of the TLS modules, and then DTLS gives way.
  return (transport.dtls ? unlessUnfit(() => load(true)) : undefined) ?? load(false);
}

function nameOf(request: string): string {
  return basename(request).replace(/@.*|\.yang$/i, '');
}

/** The first few, since a release has a thousand modules. */
function some(names: readonly string[]): string {
  return names.length > 12
    ? `${names.slice(0, 10).join(', ')} and ${names.length - 10} more`
    : names.join(', ');
}

class ModelLoader {
  private readonly requests: readonly string[];
  private readonly builtIn: readonly Statement[];
  private readonly superseded: readonly string[];
  private readonly listed: ListedModules | undefined;
  /** Why a module that the user did not name was left out, by its name. */
  private readonly leftOut: Map<string, string>;

  constructor(
    private readonly options: ModelRequest,
    private transport: TransportFeatures,
    private readonly files: ModuleFiles,
  ) {
    const { modules = [], library } = options;
    this.requests = modules.length > 0 || library !== undefined ? modules : DEFAULT_MODULES;
    this.builtIn = transport.dtls ? BUILTIN_MODULES : BUILTIN_MODULES_WITHOUT_TLS;
    this.superseded = this.findUnusable();
    this.listed =
      library === undefined
        ? undefined
        : new ListedModules(readSavedLibrary(library), files, (each) => this.read(each));
    this.leftOut = this.listed?.leftOut ?? new Map<string, string>();
  }

  load(): DeviceModel {
    const { requests, listed, transport } = this;
    const chosen = requests.length > 0 ? [...requests] : (listed?.all() ?? []);
    if (chosen.length === 0) {
      const [reason = 'it lists only those of the publisher'] = this.leftOut.values();
      throw new SchemaError(`no module of ${this.options.library ?? ''} can be loaded: ${reason}`);
    }
    const added =
      listed?.deviationsOf(chosen).filter((name) => !chosen.some((each) => nameOf(each) === name)) ?? [];
    let model = this.compileWhatFits(chosen, added);

    // A vendor's deviations can remove the lists that source-interface and source-vrf refer to.
    const { byName } = model.schema.root;
    const sourceInterface = transport.sourceInterface && byName.has('ietf-interfaces:interfaces');
    const vrf = transport.vrf && byName.has('ietf-network-instance:network-instances');
    if (sourceInterface !== transport.sourceInterface || vrf !== transport.vrf) {
      this.transport = { ...transport, sourceInterface, vrf };
      model = this.compileWhatFits(chosen, added);
    }
    const suppliers = identitySuppliers(model.schema, this.files).filter(
      (name) =>
        !this.leftOut.has(name) && (listed?.has(name) ?? true) && unlessUnfit(() => this.read([name])),
    );
    if (suppliers.length === 0) return model;
    return unlessUnfit(() => this.compileWhatFits(chosen, [...added, ...suppliers])) ?? model;
  }

  /** Tries the publisher's modules alone, which is quick however large the user's are. */
  private findUnusable(): string[] {
    const compileOwn = (requests: readonly string[], superseded: readonly string[]): Schema =>
      compileSchema({
        ...this.read(this.withOwn(requests), { superseded }),
        features: this.featuresOf(requests, {}),
      });
    const names = BUILTIN_MODULES.map(({ argument = '' }) => argument);
    const named = (this.options.modules ?? []).filter((request) => names.includes(nameOf(request)));
    const copies = names.filter((name) => this.files.has(name));
    const unnamed = copies.filter((name) => !named.map(nameOf).includes(name));
    const unusable = unusableModules(unnamed, (superseded) => compileOwn(named, superseded));
    if (named.length === 0 || unlessUnfit(() => compileOwn(named, unusable))) return unusable;
    // A named module may need the folder's copies of those that it imports.
    if (unlessUnfit(() => compileOwn(named, []))) return [];

    const unfit = unusableModules(copies, (superseded) => compileOwn([], superseded));
    const [culprit, ...more] = named
      .map(nameOf)
      .filter((name) => isProtocolModule(name) && unfit.includes(name));
    const own = this.builtIn.find(({ argument }) => argument === culprit);
    if (!own) return unfit.filter((name) => unnamed.includes(name));
    throw new SchemaError(
      `the publisher cannot work with this ${own.argument ?? ''}; leave it out of the modules, and it implements revision ${argumentOf(own, 'revision') ?? ''}` +
        (more.length > 0 ? `. The same holds for ${some(more)}` : ''),
    );
  }

  /** A module that the user did not name is left out where the fault lies in its file. */
  private compileWhatFits(chosen: readonly string[], added: readonly string[]): DeviceModel {
    const fits = (request: string): boolean => !this.leftOut.has(request);
    for (;;) {
      try {
        return this.compile(chosen.filter(fits), added.filter(fits));
      } catch (error) {
        if (!(error instanceof SchemaError) || error instanceof SchemaSizeError) throw error;
        const name = nameOf(error.file ?? '');
        const optional = this.requests.length > 0 ? added : [...chosen, ...added];
        if (!optional.includes(name) || !fits(name)) {
          // A built-in module lacks what the folder's copy has, so the cause is what made that one unusable.
          if (this.superseded.some((each) => error.message.includes(`"${each}"`)))
            this.read(chosen, { superseded: [] });
          throw error;
        }
        this.leftOut.set(name, error.message);
      }
    }
  }

  private compile(chosen: readonly string[], added: readonly string[]): DeviceModel {
    const { transport, listed } = this;
    const { texts = [], features, plainCounters, maxNodes } = this.options;
    const requests = [...chosen, ...added].map((request) => listed?.pinned(request) ?? request);
    const modules = this.withOwn(requests);
    const read = this.read(modules, { texts });
    const source = {
      modules: read.modules,
      features: this.featuresOf(chosen, { ...listed?.featuresOf(read), ...features }),
      plainCounters,
      maxNodes,
    };
    const schema = compileSchema(source);
    const others = [...added, ...modules.slice(requests.length)];
    const requested = source.modules.filter((module) => module.requested).map((module) => module.main.name);
    return {
      source,
      schema,
      contentId: contentIdOf(schema, transport),
      userModules: requested.filter((name) => !others.includes(name)),
      versioning: spellingOf(schema),
      transport,
      warnings: this.warnings(),
    };
  }

  private withOwn(requests: readonly string[]): string[] {
    const named = requests.map(nameOf);
    const own = publisherModules(this.transport, this.options.augmentedBy);
    return [...requests, ...own.filter((name) => !named.includes(name))];
  }

  private featuresOf(requests: readonly string[], features: Features): SchemaSource['features'] {
    return new Map(Object.entries(chooseFeatures(requests.map(nameOf), features, this.transport)));
  }

  private read(modules: readonly string[], more?: SchemaOptions): SchemaSource {
    const { options, files, superseded } = this;
    // Without DTLS the TLS modules still stand in for those that the user's modules import.
    const fallbacks = [...BUILTIN_MODULES, ...this.builtIn];
    return loadSchemaSource({ paths: options.paths ?? [], files, modules, fallbacks, superseded, ...more });
  }

  private warnings(): string[] {
    const { superseded, leftOut } = this;
    const [first, ...others] = leftOut;
    const otherRevisions = [...(this.listed?.otherRevisions ?? [])];
    return [
      superseded.length > 0 &&
        `the publisher cannot work with the folder's ${some(superseded)}, and uses its own instead`,
      first && `${first[0]} is left out: ${first[1]}`,
      others.length > 0 &&
        `these modules cannot be loaded either, and are left out: ${some(others.map(([name]) => name))}`,
      otherRevisions.length > 0 &&
        `the folder has other revisions than the router of ${some(otherRevisions)}`,
    ].filter((warning) => typeof warning === 'string');
  }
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
