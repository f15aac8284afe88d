// Only what is reserved for documentation, so that generated data never names somebody's machine.

/** RFC 7042 §2.1.2 reserves 256 addresses. Beyond them come locally administered ones. */
export function macAddress(index: number): string {
  const pairs = (index % 2 ** 24).toString(16).padStart(6, '0').replace(/../g, ':$&');
  return index < 256 ? `00:00:5e:00:53${pairs.slice(-3)}` : `02:00:5e${pairs}`;
}
