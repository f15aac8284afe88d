import {
  childrenOf,
  existsAlone,
  type ByteWriter,
  type CounterReader,
  type DataObject,
  type Encoder,
  type EntryList,
  type Instance,
  type Slices,
} from '@yangcast/yang';
import type { Spine } from './spine.js';

/** An encoded tree, or a part of one, in chunks. */
export type Chunks = readonly Uint8Array[];

/** By place, in the order of `Spine.places`: what a member has there besides the places below. */
export type Pieces = readonly (Chunks | undefined)[];

const ABSENT = -1;

/**
 * Encodes a tree cut apart at the places of the spine, so that the coordinator can join the members' trees
 * without reading them. The pieces follow each other, and their lengths come last.
 */
export function pieceSlices(
  encoder: Encoder,
  spine: Spine,
  data: DataObject,
  counters: CounterReader,
): Slices {
  const pieces = cut(spine, data).map(([place, piece]) => {
    if (piece === undefined) return undefined;
    return place.isWholeList
      ? encoder.entrySlices(place.node, piece as EntryList, counters)
      : encoder.memberSlices(place.node, childrenOf(piece), counters);
  });
  const lengths = Float64Array.from(pieces, (piece) => (piece ? 0 : ABSENT));
  let at = 0;
  return {
    write(out: ByteWriter, budgetBytes: number): boolean {
      for (const limit = out.length + budgetBytes; at < pieces.length; at++) {
        const start = out.length;
        const done = pieces[at]?.write(out, limit - start) ?? true;
        lengths[at] = (lengths[at] ?? 0) + out.length - start;
        if (!done) return false;
      }
      out.raw(new Uint8Array(lengths.buffer));
      return true;
    },
  };
}

function cut(place: Spine, instance: Instance | undefined): [Spine, Instance | undefined][] {
  const rest =
    instance && place.children.reduce<Instance>((left, child) => child.replaceIn(left, undefined), instance);
  return [
    [place, rest],
    ...place.children.flatMap((child) => cut(child, instance && child.within(instance))),
  ];
}

/** Takes apart what `pieceSlices` wrote. No byte is copied. */
export function readPieces(spine: Spine, body: Chunks): Pieces {
  const table = body.at(-1)?.slice(-spine.places.length * Float64Array.BYTES_PER_ELEMENT) ?? new Uint8Array();
  let index = 0;
  let offset = 0;
  return Array.from(new Float64Array(table.buffer), (length) => {
    if (length === ABSENT) return undefined;
    const piece: Uint8Array[] = [];
    for (let left = length, chunk = body[index]; left > 0 && chunk; chunk = body[index]) {
      const part = chunk.subarray(offset, offset + left);
      piece.push(part);
      left -= part.length;
      offset += part.length;
      if (offset === chunk.length) [index, offset] = [index + 1, 0];
    }
    return piece;
  });
}

/** One tree, as `Encoder.writeObject` would give it: the entries of all members, and the rest from the first that has it. */
export function joinPieces(encoder: Encoder, spine: Spine, members: readonly Pieces[]): Chunks {
  const { places } = spine;
  const join = (place: Spine): Chunks => {
    const found = members
      .map((pieces) => pieces[places.indexOf(place)])
      .filter((piece) => piece !== undefined);
    const own = place.partitioned ? found : found.slice(0, 1);
    const items = [...own, ...place.children.map(join)].filter((item) => item.length > 0);
    const exists = !place.parent || (found.length > 0 && !place.isWholeList && existsAlone(place.node));
    return items.length > 0 || exists ? encoder.enclose(place.node, place.key !== undefined, items) : [];
  };
  return join(spine);
}
