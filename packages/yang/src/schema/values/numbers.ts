import type { IntegerBase, Interval } from '../leaf-type.js';

/** Longer than any value of a YANG number type, but for leading and trailing zeros. */
const MAX_NUMERAL_LENGTH = 100;
const DECIMAL = /^([+-]?\d+)(?:\.(\d+))?$/;

export function isIntegerBase(name: string): name is IntegerBase {
  return /^u?int(?:8|16|32|64)$/.test(name);
}

export function integerBounds(base: IntegerBase): Interval {
  const size = 1n << BigInt(base.replace(/^\D+/, ''));
  return base.startsWith('u') ? { min: 0n, max: size - 1n } : { min: -size / 2n, max: size / 2n - 1n };
}

/** A decimal numeral times 10^fractionDigits, unless it is malformed or would lose digits. */
export function parseScaled(text: string, fractionDigits: number): bigint | undefined {
  if (text.length > MAX_NUMERAL_LENGTH) return undefined;
  const [, whole, fraction = ''] = DECIMAL.exec(text) ?? [];
  if (whole === undefined || (fractionDigits === 0 && fraction !== '')) return undefined;
  if (fraction.length > fractionDigits && /[1-9]/.test(fraction.slice(fractionDigits))) return undefined;
  return BigInt(whole + fraction.slice(0, fractionDigits).padEnd(fractionDigits, '0'));
}

/** The canonical form of RFC 7950 §9.2.2 and §9.3.2. */
export function formatScaled(scaled: bigint, fractionDigits: number): string {
  if (fractionDigits === 0) return scaled.toString();
  const digits = (scaled < 0n ? -scaled : scaled).toString().padStart(fractionDigits + 1, '0');
  const fraction = digits.slice(-fractionDigits).replace(/0+$/, '') || '0';
  return `${scaled < 0n ? '-' : ''}${digits.slice(0, -fractionDigits)}.${fraction}`;
}

/** A number's decimal numeral, unless it has so many digits that it may have been rounded on its way here. */
export function exactNumeral(value: number): string | undefined {
  if (Number.isSafeInteger(value)) return String(value);
  if (Number.isInteger(value) || Number(value.toPrecision(15)) !== value || !Number.isFinite(value))
    return undefined;
  return withoutExponent(value);
}

/** With every digit, as YANG and XPath 1.0 §4.2 write numbers. */
export function withoutExponent(number: number): string {
  const [mantissa = '', exponent] = String(Math.abs(number)).split('e');
  const sign = number < 0 ? '-' : '';
  if (exponent === undefined) return sign + mantissa;
  const digits = mantissa.replace('.', '');
  const power = Number(exponent);
  return sign + (power > 0 ? digits.padEnd(power + 1, '0') : `0.${'0'.repeat(-power - 1)}${digits}`);
}

/** Only a `default` statement may spell an integer in hexadecimal or octal (RFC 7950 §9.2.1). */
export function defaultAsDecimal(text: string): string {
  const [, sign = '', hex, octal] = /^([+-]?)0(?:x([\da-f]{1,32})|([0-7]{1,32}))$/i.exec(text) ?? [];
  if (hex !== undefined) return sign + BigInt(`0x${hex}`).toString();
  return octal === undefined ? text : sign + BigInt(`0o${octal}`).toString();
}

export function includes(intervals: readonly Interval[], value: bigint): boolean {
  for (const { min, max } of intervals) if (value >= min && value <= max) return true;
  return false;
}

/** Tests safe integers without making a bigint of each. */
export function numberTest(intervals: readonly Interval[]): (value: number) => boolean {
  const bounds = intervals.map(({ min, max }) => ({ min: Number(min), max: Number(max) }));
  return (value) => {
    for (const { min, max } of bounds) if (value >= min && value <= max) return true;
    return false;
  };
}

export function describeIntervals(intervals: readonly Interval[], fractionDigits = 0): string {
  return intervals
    .map(({ min, max }) =>
      [...new Set([min, max])].map((bound) => formatScaled(bound, fractionDigits)).join('..'),
    )
    .join(' | ');
}
