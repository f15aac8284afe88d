import type { ModuleText, Schema } from '@yangcast/yang';
import { ProtocolError } from './protocol-error.js';

/** Every module and submodule that get-schema serves. */
export function moduleTexts(schema: Schema): (ModuleText & { readonly namespace: string })[] {
  const texts = schema.allModules.flatMap((module) => [
    module,
    ...module.submodules.map((submodule) => ({ ...submodule, namespace: module.namespace })),
  ]);
  return [...new Map(texts.map((text) => [`${text.name}@${text.revision ?? ''}`, text])).values()];
}

/** get-schema (RFC 6022 §3.1). The format may have any prefix, as clients often leave it unbound. */
export function findModuleText(
  schema: Schema,
  identifier: string,
  version?: string,
  format = 'yang',
): string {
  const type = 'application';
  if (!/(^|:)yang$/.test(format))
    throw new ProtocolError('invalid-value', `modules are served as yang, not as ${format}`, { type });
  const named = moduleTexts(schema).filter(({ name }) => name === identifier);
  const [found, ...others] = version ? named.filter(({ revision }) => revision === version) : named;
  if (!found) {
    const wanted = version ? `${identifier}@${version}` : identifier;
    throw new ProtocolError('invalid-value', `this device has no module ${wanted}`, { type });
  }
  if (others.length === 0) return found.text;
  const message = `there are several revisions of ${identifier}: give a version`;
  throw new ProtocolError('operation-failed', message, { type, appTag: 'data-not-unique' });
}
