import type { SchemaNode } from '../schema/model.js';
import { hasEntries, type InstancePath } from '../tree/path.js';
import { Token, type ByteWriter } from './byte-writer.js';
import type { Syntax } from './syntax.js';

const EQUALS = 0x3d;

/** Writes what `formatPath` gives, as a string, without making one. No character of a path needs escaping. */
export class PathWriter {
  /** By node: the text before each key, and after the last. */
  private readonly stretches = new Map<SchemaNode, readonly Token[]>();

  constructor(private readonly syntax: Syntax) {}

  write(out: ByteWriter, { node, keys }: InstancePath): void {
    let stretches = this.stretches.get(node);
    if (!stretches) this.stretches.set(node, (stretches = stretchesOf(node)));
    let length = 0;
    for (const stretch of stretches) length += stretch.length;
    for (const key of keys) length += 1 + key.length;
    this.syntax.openText(out, length);
    let used = 0;
    for (const stretch of stretches) {
      out.token(stretch);
      if (used === keys.length) continue;
      out.byte(EQUALS);
      out.ascii(keys[used++] ?? '');
    }
    out.token(this.syntax.quote);
  }
}

function stretchesOf({ lineage }: SchemaNode): Token[] {
  const text = lineage.map((step) => `/${step.member}${hasEntries(step) ? '=' : ''}`).join('') || '/';
  return text.split('=').map((stretch) => Token.of(stretch));
}
