import { FilterError } from '../../errors.js';
import {
  AXES,
  NODE_TYPES,
  splitName,
  type Axis,
  type NodeTest,
  type Step,
  type Term,
  type TermOf,
} from './syntax.js';
import { readToken, syntaxError, type Token } from './tokens.js';

const MAX_LENGTH = 262_144;
/** Counts brackets, calls, and the operators of one chain other than `or`, `and` and `|`. */
const MAX_DEPTH = 100;
const MAX_STEPS = 256;

const anyNode = (axis: Axis): Step => ({ axis, test: { kind: 'node' }, predicates: [] });

export function parseXPath(text: string): Term {
  if (text.length > MAX_LENGTH) throw new FilterError(`the XPath is longer than ${MAX_LENGTH} characters`);
  return new Parser(text).whole();
}

/** Recursive descent over the grammar of XPath 1.0 §2 and §3. */
class Parser {
  private token: Token;
  private end: number;
  private depth = 0;

  constructor(private readonly text: string) {
    ({ token: this.token, end: this.end } = readToken(text, 0));
  }

  whole(): Term {
    const term = this.expression();
    if (this.token.kind !== 'end') throw this.expected('an operator or the end');
    return term;
  }

  private expression(): Term {
    const outer = this.deepen();
    const term = this.series('or', 'or', () => this.series('and', 'and', () => this.equality()));
    this.depth = outer;
    return term;
  }

  private equality(): Term {
    return this.chain('comparison', ['=', '!='], () =>
      this.chain('comparison', ['<', '<=', '>', '>='], () => this.sum()),
    );
  }

  private sum(): Term {
    return this.chain('arithmetic', ['+', '-'], () =>
      this.chain('arithmetic', ['*', 'div', 'mod'], () => this.unary()),
    );
  }

  /** Left-associative operators of one precedence. */
  private chain<Kind extends 'comparison' | 'arithmetic'>(
    kind: Kind,
    operators: readonly TermOf<Kind>['operator'][],
    operand: () => Term,
  ): Term {
    const outer = this.depth;
    let term = operand();
    for (let operator; (operator = operators.find((text) => this.accept(text)));) {
      this.deepen();
      term = { kind, operator, left: term, right: operand() } as Term;
    }
    this.depth = outer;
    return term;
  }

  private series(kind: 'or' | 'and' | 'union', separator: string, operand: () => Term): Term {
    const first = operand();
    const operands = [first];
    while (this.accept(separator)) operands.push(operand());
    return operands.length > 1 ? { kind, operands } : first;
  }

  private unary(): Term {
    if (!this.accept('-')) return this.series('union', '|', () => this.path());
    const outer = this.deepen();
    const operand = this.unary();
    this.depth = outer;
    return { kind: 'negation', operand };
  }

  private path(): Term {
    if (this.accept('/')) {
      const hasStep = this.token.kind === 'name' || ['*', '.', '..', '@'].some((text) => this.sees(text));
      return { kind: 'path', start: 'root', steps: hasStep ? this.moreSteps([this.step()]) : [] };
    }
    if (this.sees('//')) return { kind: 'path', start: 'root', steps: this.moreSteps([]) };
    const source = this.primary();
    if (!source) return { kind: 'path', start: 'context', steps: this.moreSteps([this.step()]) };
    const predicates = this.predicates();
    const start: Term = predicates.length > 0 ? { kind: 'filter', source, predicates } : source;
    const steps = this.moreSteps([]);
    return steps.length > 0 ? { kind: 'path', start, steps } : start;
  }

  private moreSteps(steps: Step[]): Step[] {
    for (;;) {
      if (this.accept('//')) steps.push(anyNode('descendant-or-self'));
      // RFC 8650's examples end in a '/', which XPath does not allow.
      else if (!this.accept('/') || this.token.kind === 'end') return steps;
      steps.push(this.step());
      if (steps.length > MAX_STEPS) throw new FilterError(`a path has more than ${MAX_STEPS} steps`);
    }
  }

  private step(): Step {
    if (this.accept('.')) return anyNode('self');
    if (this.accept('..')) return anyNode('parent');
    return { axis: this.axis(), test: this.nodeTest(), predicates: this.predicates() };
  }

  private axis(): Axis {
    if (this.accept('@')) return 'attribute';
    if (!this.seesNameBefore('::')) return 'child';
    const { text, offset } = this.advance();
    const axis = AXES.find((name) => name === text);
    if (!axis) throw syntaxError(`there is no axis '${text}'`, offset);
    this.advance();
    return axis;
  }

  private nodeTest(): NodeTest {
    const kind = this.nodeType();
    if (kind) {
      this.advance();
      this.expect('(');
      if (kind === 'processing-instruction' && this.token.kind === 'literal') this.advance();
      this.expect(')');
      return { kind };
    }
    if (this.token.kind !== 'name' && !this.sees('*')) throw this.expected('a name');
    return { kind: 'name', ...splitName(this.advance().text) };
  }

  private nodeType(): (typeof NODE_TYPES)[number] | undefined {
    return NODE_TYPES.find((name) => this.sees(name) && this.seesNameBefore('('));
  }

  private predicates(): Term[] {
    const predicates: Term[] = [];
    while (this.accept('[')) {
      predicates.push(this.expression());
      this.expect(']');
    }
    return predicates;
  }

  private primary(): Term | undefined {
    const { kind } = this.token;
    if (kind === 'literal' || kind === 'number') return { kind, text: this.advance().text };
    if (kind === 'variable') return { kind, name: this.advance().text };
    if (this.seesNameBefore('(') && !this.nodeType()) return this.call();
    if (!this.accept('(')) return undefined;
    const term = this.expression();
    this.expect(')');
    return term;
  }

  private call(): Term {
    const name = this.advance().text;
    const args: Term[] = [];
    this.expect('(');
    if (!this.sees(')')) {
      do args.push(this.expression());
      while (this.accept(','));
    }
    this.expect(')');
    return { kind: 'call', name, args };
  }

  /** Returns the depth before. */
  private deepen(): number {
    if (this.depth === MAX_DEPTH) throw new FilterError(`the XPath is nested more than ${MAX_DEPTH} deep`);
    return this.depth++;
  }

  private sees(text: string): boolean {
    return this.token.text === text && (this.token.kind === 'symbol' || this.token.kind === 'name');
  }

  private seesNameBefore(symbol: string): boolean {
    if (this.token.kind !== 'name') return false;
    const next = readToken(this.text, this.end).token;
    return next.kind === 'symbol' && next.text === symbol;
  }

  private accept(text: string): boolean {
    const seen = this.sees(text);
    if (seen) this.advance();
    return seen;
  }

  private expect(text: string): void {
    if (!this.accept(text)) throw this.expected(`'${text}'`);
  }

  private advance(): Token {
    const { token } = this;
    ({ token: this.token, end: this.end } = readToken(this.text, this.end));
    return token;
  }

  private expected(what: string): FilterError {
    const { kind, text, offset } = this.token;
    return syntaxError(`expected ${what}, found ${kind === 'end' ? 'the end' : `'${text}'`}`, offset);
  }
}
