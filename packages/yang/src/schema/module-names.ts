import type { Module, Schema } from './model.js';

/** What a prefix in a filter means: a module's name, or else the own prefix of just one module. */
export function moduleCalled(schema: Schema, prefix: string): Module | undefined {
  const named = schema.modules.get(prefix);
  if (named) return named;
  const [only, other] = modulesWithPrefix(schema, prefix);
  return other ? undefined : only;
}

export function modulesWithPrefix(schema: Schema, prefix: string): Module[] {
  return [...schema.modules.values()].filter((module) => module.prefix === prefix);
}

/** RFC 8650 §A.3 writes a '/' before the top-level member of a subtree filter. */
export function withoutRoot(member: string): string {
  return member.startsWith('/') ? member.slice(1) : member;
}
