import { resolve } from 'node:path';
import { pathToFileURL } from 'node:url';
import { BoundedCache } from '@yangcast/common';
import { AccessControl, FilterCache, parseDataPath, type ControlTask } from '@yangcast/workers';
import { isInnerNode, type InstancePath, type Schema, type SchemaNode } from '@yangcast/yang';
import type { ModelOptions } from '../api/options.js';
import { OptionError } from '../errors.js';
import { checkNames } from '../option-checks.js';
import type { Settings } from '../settings.js';
import { systemCapabilities } from './capabilities.js';
import { loadModel, type DeviceModel, type TransportFeatures } from './device-model.js';
import { yangLibrary } from './yang-library.js';

/** Enough for a writer that goes round and round a large list. */
const CACHED_PATHS = 1 << 18;
const OPTIONS = ['paths', 'modules', 'features', 'texts', 'library', 'plainCounters', 'notNotifiable'];

/** A model that every shard has, with what the coordinator keeps for it. */
export interface LoadedModel extends DeviceModel {
  readonly id: number;
  readonly notNotifiable: readonly SchemaNode[];
  readonly paths: BoundedCache<InstancePath>;
  readonly filters: FilterCache;
  readonly access: AccessControl;
}

/** The models and behaviours of a publisher. Each is loaded once, and into every shard. */
export class Catalog {
  private readonly byOptions = new Map<string, Promise<LoadedModel>>();
  private readonly byContent = new Map<string, Promise<LoadedModel>>();
  private readonly behaviours = new Map<string, Promise<void>>();
  private lastId = 0;

  constructor(
    private readonly install: (task: ControlTask) => Promise<void>,
    private readonly transport: TransportFeatures,
    private readonly settings: Settings,
    private readonly warn: (message: string) => void,
  ) {}

  model(options: ModelOptions): Promise<LoadedModel> {
    return once(this.byOptions, JSON.stringify(options), () => this.reload(options));
  }

  /** Reads the files again, since an upgrade may have changed them in place. */
  async reload(options: ModelOptions): Promise<LoadedModel> {
    checkNames(options, OPTIONS, 'yang.');
    const model = loadModel({ ...options, augmentedBy: this.settings.augmentedBy }, this.transport);
    const notNotifiable = (options.notNotifiable ?? []).map((path) => schemaNodeAt(model.schema, path));
    for (const warning of model.warnings) this.warn(`yang: ${warning}`);
    const key = [model.contentId, !!options.plainCounters, ...notNotifiable.map(({ id }) => id)].join();
    return once(this.byContent, key, () => this.distribute(model, notNotifiable));
  }

  /** Returns the module's URL. */
  async behaviour(module: string | URL): Promise<string> {
    const text = String(module);
    const url = /^(file|data):/.test(text) ? text : pathToFileURL(resolve(text)).href;
    await once(this.behaviours, url, () => this.install({ type: 'load-behaviour', url }));
    return url;
  }

  private async distribute(model: DeviceModel, notNotifiable: readonly SchemaNode[]): Promise<LoadedModel> {
    const { schema, source, transport } = model;
    const { minPeriod, maxUpdateObjects, maxFilterWork } = this.settings.limits;
    const id = ++this.lastId;
    const capabilities = systemCapabilities(model, {
      minPeriodCentiseconds: Math.ceil(minPeriod / 10),
      maxNodesPerUpdate: Math.min(maxUpdateObjects, 2 ** 32 - 1),
      notNotifiable,
      transport,
    });
    const state = JSON.stringify(knownPart(schema.root, { ...yangLibrary(model), ...capabilities }));
    const spec = { id, source, state, notNotifiable: notNotifiable.map((node) => node.id), maxFilterWork };
    await this.install({ type: 'load-model', model: spec });
    return {
      ...model,
      id,
      notNotifiable,
      paths: new BoundedCache(CACHED_PATHS, (text) => parseDataPath(schema, text)),
      filters: new FilterCache(schema, maxFilterWork),
      access: new AccessControl(schema),
    };
  }
}

/** A failure is not remembered, so a mended file can be tried again. */
function once<Value>(
  cache: Map<string, Promise<Value>>,
  key: string,
  load: () => Promise<Value>,
): Promise<Value> {
  let loading = cache.get(key);
  if (!loading) {
    cache.set(key, (loading = load()));
    loading.catch(() => cache.delete(key));
  }
  return loading;
}

/** Without the nodes that a vendor's deviation has removed. */
function knownPart(node: SchemaNode, json: unknown): unknown {
  if (!isInnerNode(node) || typeof json !== 'object' || !json) return json;
  if (Array.isArray(json)) return json.map((entry) => knownPart(node, entry));
  return Object.fromEntries(
    Object.entries(json).flatMap(([member, value]) => {
      const child = node.byName.get(member);
      return child ? [[member, knownPart(child, value)]] : [];
    }),
  );
}

function schemaNodeAt(schema: Schema, path: string): SchemaNode {
  let node: SchemaNode | undefined = schema.root;
  for (const name of path.split('/').slice(1))
    node = node && isInnerNode(node) ? node.byName.get(name) : undefined;
  if (!node?.parent)
    throw new OptionError(`yang.notNotifiable: ${path} is not the path of a schema node, without keys`);
  if (node.kind === 'leaf' && node.isKey) throw new OptionError(`yang.notNotifiable: ${path} is a key`);
  return node;
}
