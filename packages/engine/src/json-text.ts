import { DataError } from '@yangcast/yang';

/** A user's value as JSON text, which later changes to the value cannot reach. A bigint becomes a string, as RFC 7951 has it. */
export function toJsonText(value: unknown): string {
  if (value === undefined) throw new DataError('missing-element', 'a value is missing');
  try {
    const text = JSON.stringify(value);
    // A Map, or a Promise that was not awaited, would pass for an empty object.
    if (!text.includes('{}')) return text;
  } catch {
    // A replacer is several times slower, so it is kept for the values that need it.
  }
  try {
    return JSON.stringify(value, replacer);
  } catch (error) {
    throw new DataError(
      'invalid-value',
      `the value is not JSON: ${(error as Error).message.split('\n', 1).join()}`,
    );
  }
}

function replacer(_name: string, member: unknown): unknown {
  if (member instanceof Map || member instanceof Set || member instanceof Promise)
    throw new TypeError(`it holds a ${member.constructor.name}`);
  return typeof member === 'bigint' ? String(member) : member;
}
