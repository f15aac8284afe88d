import { fieldKindAt, MAX_DEPTH, type Field } from './fields.js';

const TOKEN = /"[^"\\]*(?:\\.[^"\\]*)*"(\s*:)?|-?\d[\d.eE+-]*|[{}]/g;

/** Finds the fields in a payload that is known to be JSON. */
export function jsonFields(payload: Buffer): Field[] {
  const fields: Field[] = [];
  const members: string[] = [];
  // Latin-1 has one character for each byte, so indexes are offsets.
  for (const { 0: token, 1: colon, index: start } of payload.toString('latin1').matchAll(TOKEN)) {
    if (token === '{') {
      if (members.push('') > MAX_DEPTH) throw new RangeError(`nesting is deeper than ${MAX_DEPTH}`);
    } else if (token === '}') {
      members.pop();
    } else if (colon) {
      members[members.length - 1] = token.slice(1, -colon.length - 1);
    } else {
      const [kind, end] = [fieldKindAt(members), start + token.length];
      if (kind)
        fields.push({
          kind,
          start,
          end,
          value: JSON.parse(payload.toString('utf8', start, end)) as string | number,
        });
    }
  }
  return fields;
}

export function encodeJsonValue(value: string | number): Buffer {
  return Buffer.from(JSON.stringify(value));
}
