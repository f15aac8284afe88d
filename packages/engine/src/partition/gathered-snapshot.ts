import { Body, joinPieces, readPieces, type Chunks, type Spine } from '@yangcast/workers';
import type { Encoder } from '@yangcast/yang';

/** One message to be, and the member that it is from. */
export interface Part {
  readonly member: number;
  readonly chunks: Chunks;
  readonly incomplete: boolean;
}

interface Contribution {
  chunks: Uint8Array[];
  /** Set where the member's tree was too large for one message, and came as several whole ones instead. */
  split: Part[] | undefined;
  done: boolean;
}

export function sizeOf(chunks: Chunks): number {
  return chunks.reduce((sum, chunk) => sum + chunk.length, 0);
}

/** The members' snapshots of one step, as they come in. */
export class GatheredSnapshot {
  private readonly contributions: Contribution[];

  constructor(
    members: number,
    private readonly encoder: Encoder,
    private readonly spine: Spine,
  ) {
    this.contributions = Array.from({ length: members }, () => ({
      chunks: [],
      split: undefined,
      done: false,
    }));
  }

  get complete(): boolean {
    return this.contributions.every(({ done }) => done);
  }

  add(member: number, flags: number, bytes: Uint8Array): void {
    const own = this.contributions[member];
    if (!own) return;
    if (flags & Body.restart) [own.chunks, own.split] = [[], []];
    if (own.split) own.split.push({ member, chunks: [bytes], incomplete: (flags & Body.incomplete) !== 0 });
    else own.chunks.push(bytes);
    own.done = (flags & (Body.moreBytes | Body.moreMessages)) === 0;
  }

  /** One update where it fits in a message, or else each member's own, flagged incomplete. */
  joined(maxMessageBytes: number): Part[] {
    const { encoder, spine, contributions } = this;
    if (!contributions.some(({ split }) => split)) {
      const chunks = joinPieces(
        encoder,
        spine,
        contributions.map((own) => readPieces(spine, own.chunks)),
      );
      if (sizeOf(chunks) <= maxMessageBytes) return [{ member: 0, chunks, incomplete: false }];
    }
    return this.separate().map((part) => ({ ...part, member: 0, incomplete: true }));
  }

  separate(): Part[] {
    const { encoder, spine } = this;
    return this.contributions.flatMap(
      ({ chunks, split }, member) =>
        split ?? {
          member,
          chunks: joinPieces(encoder, spine, [readPieces(spine, chunks)]),
          incomplete: false,
        },
    );
  }
}
