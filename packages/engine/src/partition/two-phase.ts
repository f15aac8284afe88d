import { presenceError, type Edit, type EditVerdict, type Presence } from '@yangcast/workers';
import type { DataError } from '@yangcast/yang';

/** Whether an edit can fail on what exists, which differs from member to member. */
export function dependsOnPresence({ operation }: Edit): boolean {
  return !['merge', 'replace', 'remove'].includes(operation);
}

/** The error of the first edit that RFC 8072 §2.5 refuses, given what each member had when it came to it. */
export function refusalOf(
  edits: readonly Edit[],
  members: readonly (readonly Presence[])[],
): DataError | undefined {
  for (const [at, { operation, target, point }] of edits.entries()) {
    const anyHas = (what: keyof Presence): boolean => members.some((presences) => presences[at]?.[what]);
    const refusal = presenceError(
      operation,
      { target: anyHas('target'), point: anyHas('point') },
      () => target,
      () => point,
    );
    if (refusal) return refusal;
  }
  return undefined;
}

/** Each member has only a part of what is in use, so a constraint is broken only if it is so for all of them. */
export function jointVerdict(members: readonly EditVerdict[]): EditVerdict {
  const [first, ...others] = members;
  const nameOf = ({ path, detail }: EditVerdict['failures'][number]): string => `${path} ${detail}`;
  const broken = others.map(({ failures }) => new Set(failures.map(nameOf)));
  return {
    removed: [...new Set(members.flatMap(({ removed }) => removed))],
    failures: first?.failures.filter((failure) => broken.every((names) => names.has(nameOf(failure)))) ?? [],
  };
}
