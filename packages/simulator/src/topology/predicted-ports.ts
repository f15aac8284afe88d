import type { DataTree, Edit } from '@yangcast/engine';
import { checkEdit, portWrites, type PortWrite } from '@yangcast/workers';
import { DataError, type Schema } from '@yangcast/yang';

/** Which ports of a device are down, as far as its data and the timeline tell. That is all that another slice can know. */
export class PredictedPorts {
  private constructor(
    private readonly schema: Schema,
    private readonly atBoot: readonly PortWrite[],
    private readonly configured: readonly PortWrite[],
    private readonly edited: readonly PortWrite[],
  ) {}

  static of(schema: Schema, data: DataTree, config: DataTree): PredictedPorts {
    const merge = (value: DataTree): PortWrite[] =>
      writesOf(schema, [{ operation: 'merge', target: '/', value }]).filter(({ holds }) => holds);
    const written = merge(data);
    // A port that is down and disabled comes up once it is enabled.
    const disabled = new Set(written.flatMap(({ key, cause }) => (cause === 'disabled' ? key : [])));
    const atBoot = written.filter(({ key, cause }) => cause === 'disabled' || !disabled.has(key));
    return new PredictedPorts(schema, atBoot, merge(config), []);
  }

  /** The list keys of the ports that are down. */
  get down(): Set<string> {
    const writes = latest([...this.atBoot, ...this.configured, ...this.edited]);
    return new Set(writes.flatMap(({ key, holds }) => (holds ? key : [])));
  }

  after(edits: readonly Edit[], configures: boolean): PredictedPorts {
    const { schema, atBoot, configured, edited } = this;
    const writes = writesOf(schema, edits);
    const kept = configures ? latest([...configured, ...writes]) : configured;
    return new PredictedPorts(schema, atBoot, kept, latest([...edited, ...writes]));
  }

  rebooted(): PredictedPorts {
    return new PredictedPorts(this.schema, this.atBoot, this.configured, []);
  }
}

function latest(writes: readonly PortWrite[]): PortWrite[] {
  return [...new Map(writes.map((write) => [`${write.cause} ${write.key}`, write])).values()];
}

function writesOf(schema: Schema, edits: readonly Edit[]): PortWrite[] {
  try {
    return edits.flatMap((edit) => portWrites(schema, checkEdit(schema, edit, false)));
  } catch (error) {
    // The device refuses such edits too, and its own slice warns of that.
    if (error instanceof DataError) return [];
    throw error;
  }
}
