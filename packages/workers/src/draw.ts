/** From 0 up to 1, by MurmurHash3's finaliser. The same two numbers always give the same result. */
export function draw(seed: number, index: number): number {
  let bits = Math.imul(seed, 0x2545f491) + Math.imul(index + 1, 0x9e3779b9);
  bits = Math.imul(bits ^ (bits >>> 16), 0x85ebca6b);
  bits = Math.imul(bits ^ (bits >>> 13), 0xc2b2ae35);
  return ((bits ^ (bits >>> 16)) >>> 0) / 2 ** 32;
}
