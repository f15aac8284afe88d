import { checkEdit, CounterTable, Transaction } from '@yangcast/workers';
import { BUILTIN_MODULES, compileSchema, EMPTY_OBJECT, loadSchemaSource, parsePath } from '@yangcast/yang';
import type { DataObject, InstancePath, Schema } from '@yangcast/yang';
import { entriesOf, interfaces, pathOf, type InterfaceEntry } from '../workloads/interfaces.js';

/** The interfaces as a shard stores them. */
export interface Datastore {
  readonly schema: Schema;
  readonly root: DataObject;
  readonly counters: CounterTable;
  readonly entries: readonly InterfaceEntry[];
  /** The path of each entry's description. */
  readonly descriptions: readonly InstancePath[];
}

export function datastoreOf(count: number): Datastore {
  const modules = ['ietf-interfaces', 'iana-if-type'];
  const schema = compileSchema(loadSchemaSource({ modules, fallbacks: BUILTIN_MODULES }));
  const { data } = interfaces(count);
  const counters = new CounterTable(0);
  const transaction = new Transaction(EMPTY_OBJECT, counters);
  transaction.apply(checkEdit(schema, { operation: 'merge', target: '/', value: data }, false));
  const entries = entriesOf({ data });
  const descriptions = entries.map((entry) => parsePath(schema, `${pathOf(entry)}/description`));
  return { schema, root: transaction.after, counters, entries, descriptions };
}
