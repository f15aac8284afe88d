/** A number of fifteen digits always survives a double. */
const LONG_NUMBER = /[:,[]\s*-?[\d.]{16}/;
const NUMBER = /-?\d+(?:\.\d+)?(?:[eE][+-]?\d+)?/y;

/**
 * Valid JSON again, with quotes around each number that a double would round; undefined if there is none.
 * RFC 7951 spells 64-bit numbers as strings, but most JSON writers do not.
 */
export function quoteLongNumbers(json: string): string | undefined {
  if (!LONG_NUMBER.test(json)) return undefined;
  let quoted = '';
  let copied = 0;
  let inString = false;
  for (let at = 0; at < json.length; at++) {
    const character = json.charAt(at);
    if (character === '"') inString = !inString;
    else if (inString) at += character === '\\' ? 1 : 0;
    else if (character === '-' || (character >= '0' && character <= '9')) {
      NUMBER.lastIndex = at;
      const [number = character] = NUMBER.exec(json) ?? [];
      if (isRounded(number)) {
        quoted += `${json.slice(copied, at)}"${number}"`;
        copied = at + number.length;
      }
      at += number.length - 1;
    }
  }
  return copied > 0 ? quoted + json.slice(copied) : undefined;
}

function isRounded(number: string): boolean {
  if (number.length < 16 || /e/i.test(number)) return false;
  return number.includes('.') || !Number.isSafeInteger(Number(number));
}
