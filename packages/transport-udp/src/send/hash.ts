/** Mixes a 32-bit value into a 32-bit hash, so that every bit of either changes half of the result. */
export function mix(hash: number, value: number): number {
  let x = (Math.imul(hash, 0x9e3779b1) + 0x7f4a7c15) ^ value;
  x = Math.imul(x ^ (x >>> 16), 0x85ebca6b);
  x = Math.imul(x ^ (x >>> 13), 0xc2b2ae35);
  return (x ^ (x >>> 16)) >>> 0;
}

/** The hash to start from for a seed, which may be any safe integer. */
export function hashSeed(seed: number): number {
  return mix(mix(0, seed), Math.floor(seed / 2 ** 32));
}
