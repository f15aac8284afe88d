import type { Scalar } from '../schema/leaf-type.js';
import type { LeafNode, Schema } from '../schema/model.js';
import type { Json } from '../tree/data.js';
import { Token, type ByteWriter } from './byte-writer.js';

export type Encoding = 'json' | 'xml' | 'cbor';

export type Shape = 'leaf' | 'leaf-list' | 'container' | 'list';

/** What qualifies a name: the module's name in JSON and CBOR, its namespace in XML. */
export interface Qualifier {
  readonly name: string;
  readonly namespace: string;
}

/** The bytes around a node's content. The item tokens go around each entry of a list or leaf-list. */
export interface Spelling {
  readonly open: Token;
  readonly itemOpen: Token;
  readonly itemClose: Token;
  readonly close: Token;
}

export type ScalarWriter = (out: ByteWriter, value: Scalar) => void;

/** All that the encodings differ in. Values are written right after their node's opening token. */
export interface Syntax {
  readonly encoding: Encoding;
  /** Between siblings, and between the items of a list. */
  readonly separator: Token;
  /** Around a set of nodes that stands alone, or is the content of anydata. */
  readonly objectOpen: Token;
  readonly objectClose: Token;
  /** Around the items of a list whose name is written elsewhere. */
  readonly arrayOpen: Token;
  readonly arrayClose: Token;
  /** Around a 64-bit integer. */
  readonly quote: Token;
  /** The value of type `empty`. */
  readonly empty: Token;

  spell(name: string, qualifier: Qualifier | undefined, shape: Shape): Spelling;
  writeText(out: ByteWriter, text: string): void;
  /** Before so many bytes of text that need no escaping. `quote` goes after them. */
  openText(out: ByteWriter, length: number): void;
  writeUnsigned(out: ByteWriter, value: number | bigint): void;
  /** An unsigned integer as a value of type string. */
  writeNumeral(out: ByteWriter, value: number): void;
  writeEnum(out: ByteWriter, name: string, value: number): void;
  writeAny(out: ByteWriter, json: Json, schema: Schema): void;
  scalarWriter(node: LeafNode, schema: Schema): ScalarWriter;
}

/** The spelling of a member of an object, for the encodings that have objects and arrays. */
export function spellMember(syntax: Syntax, key: Token, shape: Shape): Spelling {
  const bare = { open: key, itemOpen: Token.EMPTY, itemClose: Token.EMPTY, close: Token.EMPTY };
  if (shape === 'leaf') return bare;
  if (shape === 'container')
    return { ...bare, open: Token.of(key, syntax.objectOpen), close: syntax.objectClose };
  const array = { ...bare, open: Token.of(key, syntax.arrayOpen), close: syntax.arrayClose };
  return shape === 'list' ? { ...array, itemOpen: syntax.objectOpen, itemClose: syntax.objectClose } : array;
}
