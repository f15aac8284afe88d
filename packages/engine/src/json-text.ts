import { DataError } from '@yangcast/yang';

/** A user's value as JSON text, which later changes to the value cannot reach. A bigint becomes a string, as RFC 7951 has it. */
export function toJsonText(value: unknown): string {
  if (value === undefined) throw new DataError('missing-element', 'a value is missing');
  try {
    return JSON.stringify(value);
  } catch {
    // A replacer is several times slower, so it is kept for the values that need it.
    return withBigints(value);
  }
}

function withBigints(value: unknown): string {
  try {
    return JSON.stringify(value, (_name, member: unknown) =>
      typeof member === 'bigint' ? String(member) : member,
    );
  } catch (error) {
    throw new DataError(
      'invalid-value',
      `the value is not JSON: ${(error as Error).message.split('\n', 1).join()}`,
    );
  }
}
