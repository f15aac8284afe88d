import { FilterError } from '../../errors.js';
import type { LeafNode, SchemaNode } from '../../schema/index.js';
import { Names } from '../names.js';
import type { SchemaView } from '../schema-view.js';
import { WorkBudget } from '../work-budget.js';
import { Arguments, CORE_FUNCTIONS, type XPathFunction } from './core-functions.js';
import { isLeafPlace, schemaNodeOf, type Place } from './data-node.js';
import { checkKeyLiteral } from './key-predicates.js';
import { applyPredicates, stepRunner } from './location-path.js';
import { arithmetic, comparison, conjunction, constant, disjunction, negation } from './operators.js';
import { parseXPath } from './parser.js';
import { allNeeds, NO_NEEDS, type Needs, type Program, type Scope, type StepProgram } from './program.js';
import { References } from './references.js';
import { StepResolver } from './step-resolver.js';
import { CONTEXT_NODE, type Step, type Term, type TermOf } from './syntax.js';
import { parseExactNumber, type NodeSet } from './values.js';
import { YANG_FUNCTIONS } from './yang-functions.js';

/** Bounds the walk over the schema, whatever limit the evaluation has. */
const MAX_COMPILE_WORK = 10_000_000;

export interface Dialect {
  readonly names: Names;
  readonly view: SchemaView;
  /** Refuse names that lead nowhere, as a filter must. */
  readonly strict: boolean;
}

export interface CompiledXPath {
  readonly program: Program;
  /** The modules of the nodes that it names. */
  readonly modules: ReadonlySet<string>;
  /** The leaves that its predicates name. */
  readonly reads: ReadonlySet<LeafNode>;
  /** See `StepResolver.visited`. */
  readonly visited: ReadonlyMap<SchemaNode, number>;
  /** Shared with later work on the schema. */
  readonly budget: WorkBudget;
}

type NodeProgram = Program & { readonly result: Scope };

/** Checks an expression against the schema, for a context node that is an instance of `context`. */
export function compileXPath(text: string, context: SchemaNode, dialect: Dialect): CompiledXPath {
  const compiler = new Compiler(dialect, scopeOf(context));
  const program = compiler.compile(parseXPath(text), scopeOf(context));
  const { resolver, reads, budget } = compiler;
  return { program, modules: resolver.modules, visited: resolver.visited, reads, budget };
}

function scopeOf(node: SchemaNode): Scope {
  const module = node.kind === 'root' ? undefined : node.module;
  return { places: new Set([node]), module, level: 0, top: node.lineage.length };
}

class Compiler {
  readonly budget = new WorkBudget(MAX_COMPILE_WORK);
  readonly reads = new Set<LeafNode>();
  readonly resolver: StepResolver;
  private readonly references: References;
  private openPredicates = 0;

  constructor(
    private readonly dialect: Dialect,
    private readonly current: Scope,
  ) {
    const { names, view, strict } = dialect;
    this.resolver = new StepResolver(names, view, this.budget, strict);
    this.references = new References(names, (path, leaf) => {
      return compileXPath(path.text, leaf, { names: new Names(names.schema, path), view, strict: false })
        .program;
    });
  }

  compile(term: Term, scope: Scope): Program {
    this.budget.spend(scope.places.size);
    const inScope = (operand: Term): Program => this.compile(operand, scope);
    switch (term.kind) {
      case 'literal':
        return constant(term.text);
      case 'number':
        return constant(parseExactNumber(term.text));
      case 'variable':
        throw new FilterError(`there is no variable $${term.name}`);
      case 'or':
        return disjunction(term.operands.map(inScope));
      case 'and':
        return conjunction(term.operands.map(inScope));
      case 'comparison':
        return this.comparison(term, inScope(term.left), inScope(term.right));
      case 'arithmetic':
        return arithmetic(term.operator, inScope(term.left), inScope(term.right));
      case 'negation':
        return negation(inScope(term.operand));
      case 'union':
        return union(term.operands.map((operand) => asNodes(inScope(operand), "each side of '|'")));
      case 'call':
        return this.call(term, scope);
      case 'filter':
        return this.filter(asNodes(inScope(term.source), 'what a predicate follows'), term.predicates);
      case 'path':
        return this.path(term, scope);
    }
  }

  private comparison({ operator }: TermOf<'comparison'>, left: Program, right: Program): Program {
    const { names, strict } = this.dialect;
    if (strict && operator === '=') {
      checkKeyLiteral(left, right, names);
      checkKeyLiteral(right, left, names);
    }
    return comparison(operator, left, right, names);
  }

  private call({ name, args: terms }: TermOf<'call'>, scope: Scope): Program {
    const args = terms.map((term) => this.compile(term, scope));
    const callee = this.functionNamed(name, args);
    const [least, most] = callee.arity;
    if (args.length < least || args.length > most) {
      const wanted = least === most ? least : `${least} or ${most === Infinity ? 'more' : most}`;
      throw new FilterError(
        `${name}() takes ${wanted} argument${wanted === 1 ? '' : 's'}, not ${args.length}`,
      );
    }
    if (args.length === 0 && most === 1) args.push(this.compile(CONTEXT_NODE, scope));
    if (callee.takesNodes && args[0]) asNodes(args[0], `the first argument of ${name}()`);
    const result = callee.returns === 'node-set' ? this.resultOf(name, args) : undefined;
    return {
      type: callee.returns,
      needs: allNeeds(args, callee.needs),
      result,
      fromCurrent: name === 'current',
      run(context) {
        context.reader.budget.spend(1 + args.length);
        return callee.call(
          new Arguments(
            args.map((arg) => arg.run(context)),
            context,
          ),
        );
      },
    };
  }

  private functionNamed(name: string, args: readonly Program[]): XPathFunction {
    const core = Object.hasOwn(CORE_FUNCTIONS, name) ? CORE_FUNCTIONS[name] : undefined;
    const yang = Object.hasOwn(YANG_FUNCTIONS, name) ? YANG_FUNCTIONS[name] : undefined;
    const found = core ?? yang?.({ ...this.dialect, args, references: this.references });
    if (!found) throw new FilterError(`there is no function ${name}()`);
    return found;
  }

  private resultOf(name: string, [argument]: readonly Program[]): Scope {
    if (name === 'current') return this.current;
    const places =
      name === 'deref' ? this.references.targetPlaces(argument?.result?.places ?? []) : new Set<Place>();
    return { places, module: undefined, level: 0, top: 0 };
  }

  private filter(source: NodeProgram, terms: readonly Term[]): Program {
    const predicates = this.predicates(terms, source.result);
    return {
      type: 'node-set',
      needs: allNeeds([source, ...predicates.map(seenFromOutside)]),
      result: source.result,
      run: (context) => applyPredicates(source.run(context) as NodeSet, predicates, context),
    };
  }

  private predicates(terms: readonly Term[], scope: Scope): Program[] {
    this.openPredicates++;
    const programs = terms.map((term) => this.compile(term, { ...scope, level: 0 }));
    this.openPredicates--;
    return programs;
  }

  private path({ start, steps: written }: TermOf<'path'>, scope: Scope): Program {
    const origin = this.origin(start, scope);
    let { result } = origin;
    let climbs = 0;
    const steps = written.filter(goesSomewhere).map((step): StepProgram => {
      result = this.resolver.resolve(result, step);
      climbs = Math.max(climbs, -result.level);
      return { axis: step.axis, places: result.places, predicates: this.predicates(step.predicates, result) };
    });
    const ends = [...result.places].map(schemaNodeOf);
    if (this.openPredicates > 0) for (const leaf of ends.filter(isLeafPlace)) this.reads.add(leaf);
    const nested = steps.flatMap(({ predicates }) => predicates.map(seenFromOutside));
    const runners = steps.map(stepRunner);
    return {
      type: 'node-set',
      needs: allNeeds([origin, ...nested], {
        climbs,
        counters: ends.some(({ hasCounters }) => hasCounters),
        terms: steps.length,
      }),
      result,
      fromCurrent: origin.fromCurrent,
      routes: typeof start === 'string' ? [{ absolute: start === 'root', steps }] : undefined,
      run: (context) =>
        runners.reduce((nodes, runner) => runner(nodes, context), origin.run(context) as NodeSet),
    };
  }

  private origin(start: TermOf<'path'>['start'], scope: Scope): NodeProgram {
    if (start === 'context')
      return { type: 'node-set', needs: NO_NEEDS, result: scope, run: ({ node }) => [node] };
    if (start !== 'root') return asNodes(this.compile(start, scope), "what a '/' follows");
    const result = scopeOf(this.dialect.names.schema.root);
    return {
      type: 'node-set',
      needs: { ...NO_NEEDS, climbs: Infinity },
      result,
      run: ({ node }) => [node.root()],
    };
  }
}

function asNodes(program: Program, role: string): NodeProgram {
  if (!program.result) throw new FilterError(`${role} must be a node-set, not a ${program.type}`);
  return { ...program, result: program.result };
}

function goesSomewhere({ axis, test, predicates }: Step): boolean {
  return axis !== 'self' || test.kind !== 'node' || predicates.length > 0;
}

/** A nested predicate that climbs reads the same nodes over and over, so it counts as reading anywhere. */
function seenFromOutside({ needs }: Program): { needs: Needs } {
  return { needs: { ...needs, climbs: needs.climbs > 0 ? Infinity : 0, position: false } };
}

function union(operands: readonly NodeProgram[]): Program {
  const results = operands.map(({ result }) => result);
  const routes = operands.map((operand) => operand.routes);
  const module = results[0]?.module;
  return {
    type: 'node-set',
    needs: allNeeds(operands),
    result: {
      places: new Set(results.flatMap(({ places }) => [...places])),
      module: results.every((result) => result.module === module) ? module : undefined,
      level: results.reduce((least, { level }) => Math.min(least, level), Infinity),
      top: results.reduce((least, { top }) => Math.min(least, top), Infinity),
    },
    routes: routes.every((each) => each !== undefined) ? routes.flat() : undefined,
    run(context) {
      context.reader.budget.spend(operands.length);
      return context.reader.inDocumentOrder(operands.flatMap((operand) => operand.run(context) as NodeSet));
    },
  };
}
