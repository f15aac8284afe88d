import { SchemaError } from '../../errors.js';

const TAB_WIDTH = 8;
const ESCAPES: Readonly<Record<string, string>> = { n: '\n', t: '\t', '"': '"', '\\': '\\' };
const WORD_END = /[\s;{}]|\/\*|$/g;
const KEYWORD_END = /[\s;{}"']|\/[/*]|$/g;

/** Reads the tokens of YANG text (RFC 7950 §6.1) and counts lines. */
export class Scanner {
  line = 1;
  private position = 0;
  private lineStart = 0;

  constructor(
    private readonly text: string,
    private readonly file: string,
  ) {}

  /** The next character after white space and comments; '' at the end. */
  peek(): string {
    const { text } = this;
    for (;;) {
      const character = text.charAt(this.position);
      if (character === ' ' || character === '\t') this.position++;
      else if (character === '/' && text[this.position + 1] === '/') this.skipLine();
      else if (character === '/' && text[this.position + 1] === '*') this.skipBlockComment();
      else if (character !== '' && character.trim() === '') this.advanceTo(this.position + 1);
      else return character;
    }
  }

  /** Consumes the character if it comes next. */
  take(character: string): boolean {
    if (this.peek() !== character) return false;
    this.position++;
    return true;
  }

  keyword(): string {
    return this.unquoted(KEYWORD_END);
  }

  argument(): string {
    if (!this.atQuote()) return this.unquoted(WORD_END);
    let argument = this.quoted();
    while (this.take('+')) {
      if (!this.atQuote()) throw this.error('expected a quoted string after "+"');
      argument += this.quoted();
    }
    return argument;
  }

  error(cause: string, line = this.line): SchemaError {
    return new SchemaError(cause, { file: this.file, line });
  }

  private atQuote(): boolean {
    const next = this.peek();
    return next === '"' || next === "'";
  }

  private unquoted(terminator: RegExp): string {
    const start = this.position;
    terminator.lastIndex = start;
    let end = terminator.exec(this.text)?.index ?? start;
    // "//" starts a comment, except in a URI that its author left unquoted.
    const comment = this.text.slice(start, end).search(/(?<![:/])\/\//);
    if (comment >= 0) end = start + comment;
    this.position = end;
    return this.text.slice(start, end);
  }

  private quoted(): string {
    const { text, position: open } = this;
    const isDouble = text[open] === '"';
    const close = isDouble ? this.closingDoubleQuote() : text.indexOf("'", open + 1);
    if (close < 0) throw this.error('this string is never closed');
    let content = text.slice(open + 1, close);
    if (isDouble && content.includes('\n')) {
      content = stripLayout(content, expandTabs(text.slice(this.lineStart, open + 1)).length);
    }
    this.advanceTo(close + 1);
    // Other escapes stay as they are: YANG 1.0 allowed them, and patterns are full of them.
    return isDouble ? content.replace(/\\(.)/gs, (whole, code: string) => ESCAPES[code] ?? whole) : content;
  }

  private closingDoubleQuote(): number {
    const { text } = this;
    for (let index = this.position + 1; index < text.length; index++) {
      if (text[index] === '"') return index;
      if (text[index] === '\\') index++;
    }
    return -1;
  }

  private skipLine(): void {
    const end = this.text.indexOf('\n', this.position);
    this.position = end < 0 ? this.text.length : end;
  }

  private skipBlockComment(): void {
    const end = this.text.indexOf('*/', this.position + 2);
    if (end < 0) throw this.error('this comment is never closed');
    this.advanceTo(end + 2);
  }

  private advanceTo(end: number): void {
    for (let index = this.position; index < end; index++) {
      if (this.text[index] !== '\n') continue;
      this.line++;
      this.lineStart = index + 1;
    }
    this.position = end;
  }
}

function expandTabs(text: string): string {
  return text.replaceAll('\t', ' '.repeat(TAB_WIDTH));
}

/** Removes the indentation and the trailing blanks of a double-quoted string's lines (§6.1.3). */
function stripLayout(content: string, indent: number): string {
  return content
    .split('\n')
    .map((line, index, lines) => {
      const trimmed = index < lines.length - 1 ? line.trimEnd() : line;
      return index === 0 ? trimmed : trimmed.replace(/^[ \t]+/, (blanks) => expandTabs(blanks).slice(indent));
    })
    .join('\n');
}
