import { Token } from './byte-writer.js';
import type { Syntax } from './syntax.js';

/** The values of the enumerations in ietf-yang-patch, which CBOR writes in place of the names. */
const OPERATIONS = { create: 0, delete: 1, insert: 2, move: 4, replace: 5 };
const PLACES = { after: 1, first: 2 };

export type Operation = keyof typeof OPERATIONS;
export type Place = keyof typeof PLACES;

/** The fixed bytes of a YANG Patch edit (RFC 8072 §2.5), joined wherever they are neighbours. */
export class PatchSyntax {
  readonly beforeFirstId: Token;
  readonly beforeNextId: Token;
  /** From the end of the edit-id to the start of the target. */
  readonly beforeTarget: Readonly<Record<Operation, Token>>;
  readonly afterTarget: Token;
  readonly beforePoint: Token;
  readonly afterPoint: Token;
  readonly where: Readonly<Record<Place, Token>>;
  readonly beforeValue: Token;
  readonly afterValue: Token;
  readonly end: Token;

  constructor(syntax: Syntax) {
    const open = (name: string): Token =>
      Token.of(syntax.separator, syntax.spell(name, undefined, 'leaf').open);
    const close = (name: string): Token => syntax.spell(name, undefined, 'leaf').close;
    const enumLeaf = (name: string, label: string, value: number): Token =>
      Token.of(
        open(name),
        Token.written((out) => syntax.writeEnum(out, label, value)),
        close(name),
      );
    const operation = (label: Operation): Token =>
      Token.of(close('edit-id'), enumLeaf('operation', label, OPERATIONS[label]), open('target'));
    const edit = syntax.spell('edit', undefined, 'list');

    this.beforeFirstId = Token.of(edit.itemOpen, syntax.spell('edit-id', undefined, 'leaf').open);
    this.beforeNextId = Token.of(syntax.separator, this.beforeFirstId);
    this.beforeTarget = {
      create: operation('create'),
      delete: operation('delete'),
      insert: operation('insert'),
      move: operation('move'),
      replace: operation('replace'),
    };
    this.afterTarget = close('target');
    this.beforePoint = open('point');
    this.afterPoint = close('point');
    this.where = {
      after: enumLeaf('where', 'after', PLACES.after),
      first: enumLeaf('where', 'first', PLACES.first),
    };
    this.beforeValue = open('value');
    this.afterValue = close('value');
    this.end = edit.itemClose;
  }
}
