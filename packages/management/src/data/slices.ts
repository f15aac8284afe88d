import { setImmediate } from 'node:timers/promises';
import { DataError, type Steps, type XmlElement } from '@yangcast/yang';

const SLICE_MS = 10;
/** Only configuration is read in slices. Any other parameter has this limit. */
const MAX_UNSLICED_ELEMENTS = 20_000;

/** Lets other devices, and the program that embeds them, run between the slices of a large request. */
export async function inSlices<Result>(work: Steps<Result>): Promise<Result> {
  for (let start = performance.now(); ;) {
    const step = work.next();
    if (step.done) return step.value;
    if (performance.now() - start < SLICE_MS) continue;
    await setImmediate();
    start = performance.now();
  }
}

export function* mapInSlices<Item, Result>(
  items: readonly Item[],
  map: (item: Item) => Result,
): Steps<Result[]> {
  const results: Result[] = [];
  for (const item of items) {
    results.push(map(item));
    yield;
  }
  return results;
}

/** Whether there are more than `limit` elements, with their descendants. It counts no further. */
export function exceeds(elements: readonly XmlElement[], limit: number): boolean {
  let count = 0;
  const over = (xml: XmlElement): boolean => ++count > limit || xml.children.some(over);
  return elements.some(over);
}

export function checkWidth(xml: XmlElement): void {
  if (exceeds(xml.children, MAX_UNSLICED_ELEMENTS))
    throw new DataError('too-big', `<${xml.name}> holds more than ${MAX_UNSLICED_ELEMENTS} elements`);
}
