import {
  Branch,
  compileSchema,
  EMPTY_OBJECT,
  maskWithout,
  notifiableMask,
  parseTree,
  selectNodes,
  type DataObject,
  type InstancePath,
  type Schema,
  type Selection,
} from '@yangcast/yang';
import { BoundedCache } from '@yangcast/common';
import type { ModelSpec } from '../protocol/commands.js';
import { CounterTable } from '../store/counter-table.js';
import { parseDataPath } from '../store/edit.js';
import { AccessControl } from './access.js';
import { FilterCache } from './filter-cache.js';

export interface StoreState {
  readonly running: DataObject;
  readonly operational: DataObject;
  readonly counters: CounterTable;
}

/** A schema, with all that the devices built on it can share. */
export class Model {
  readonly id: number;
  readonly schema: Schema;
  readonly rootPath: InstancePath;
  readonly filters: FilterCache;
  readonly access: AccessControl;
  readonly paths: BoundedCache<InstancePath>;
  readonly notifiable: Selection;
  /** A device with no data of its own. */
  readonly blank: StoreState;
  private configMask: Selection | undefined;
  private stateMask: Selection | undefined;

  constructor(spec: ModelSpec) {
    const schema = compileSchema(spec.source);
    this.id = spec.id;
    this.schema = schema;
    this.rootPath = { node: schema.root, keys: [] };
    this.filters = new FilterCache(schema, spec.maxFilterWork);
    this.access = new AccessControl(schema);
    this.paths = new BoundedCache(65_536, (text) => parseDataPath(schema, text));
    this.notifiable = notifiableMask(
      schema,
      spec.notNotifiable.flatMap((id) => schema.nodes[id] ?? []),
    );
    this.blank = {
      running: EMPTY_OBJECT,
      operational: parseTree(schema.root, JSON.parse(spec.state)),
      counters: new CounterTable(0),
    };
  }

  get configOnly(): Selection {
    return (this.configMask ??= maskWithout(this.schema.root, (node) => !node.config));
  }

  get stateOnly(): Selection {
    return (this.stateMask ??= selectNodes(this.schema.root, (node) => !node.config) ?? new Branch({}));
  }
}
