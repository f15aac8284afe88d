const PREFIXES = ['', 'k', 'M', 'G', 'T'];

export function count(value: number): string {
  return Math.round(value).toLocaleString('en-US');
}

/** `1 device`, `2 devices`. */
export function counted(value: number, noun: string): string {
  return `${count(value)} ${noun}${value === 1 ? '' : 's'}`;
}

/** Three digits and a decimal prefix: `1.25 MB`. */
export function scaled(value: number, unit: string): string {
  const rounded = Number(value.toPrecision(3));
  const step = Math.min(Math.max(Math.floor(Math.log10(rounded) / 3), 0), PREFIXES.length - 1);
  return `${Number((rounded / 1000 ** step).toPrecision(3))} ${PREFIXES[step] ?? ''}${unit}`.trimEnd();
}

/** `9.5s`, `2m 5s`, `1h 30m`. */
export function elapsed(milliseconds: number): string {
  if (milliseconds < 59_950) return `${Number((milliseconds / 1000).toFixed(1))}s`;
  const seconds = Math.round(milliseconds / 1000);
  const parts = { h: Math.floor(seconds / 3600), m: Math.floor(seconds / 60) % 60, s: seconds % 60 };
  return Object.entries(parts)
    .flatMap(([unit, amount]) => (amount > 0 ? `${amount}${unit}` : []))
    .join(' ');
}

/** `3 queue-full, 1 ended`, without the zeros. */
export function breakdown(counts: Readonly<Partial<Record<string, number>>>): string {
  return Object.entries(counts)
    .flatMap(([name, value]) =>
      value ? `${count(value)} ${name.replace(/[A-Z]/, (letter) => `-${letter.toLowerCase()}`)}` : [],
    )
    .join(', ');
}
