import { DataError, FilterError, SchemaError } from '../../errors.js';
import { compilePattern } from '../../schema/index.js';
import type { Names } from '../names.js';
import { define, type Arguments, type XPathFunction } from './core-functions.js';
import { schemaNodeOf, valueType } from './data-node.js';
import type { Program } from './program.js';
import type { References } from './references.js';

/** What a function may use to check one call and to prepare for it. */
interface CallSite {
  readonly args: readonly Program[];
  readonly names: Names;
  readonly references: References;
  readonly strict: boolean;
}

/** Compiling a pattern costs about as much as visiting this many nodes, for each of its characters. */
const PATTERN_STEPS = 100;

const TAKES_NODES = { takesNodes: true };
const READS_ANYWHERE = { needs: { climbs: Infinity } };

function derivedFrom({ args, names, strict }: CallSite, orSelf: boolean): XPathFunction {
  const [subject, base] = args;
  const modules = [...(subject?.result?.places ?? [])].map((place) => schemaNodeOf(place).module);
  const text = base?.constant;
  if (
    strict &&
    typeof text === 'string' &&
    ![undefined, ...modules].some((module) => names.findIdentity(text, module))
  ) {
    throw new FilterError(`there is no identity '${text}'; write it as module:name`);
  }
  const call = (given: Arguments): boolean => {
    const name = given.text(1);
    return given.nodes().some((node) => {
      if (valueType(node)?.base !== 'identityref') return false;
      const identity = names.schema.identities.get(node.value as string);
      const ancestor = names.findIdentity(name, schemaNodeOf(node.place).module);
      return (
        !!identity && !!ancestor && (identity.ancestors.has(ancestor) || (orSelf && identity === ancestor))
      );
    });
  };
  return define('boolean', [2, 2], call, TAKES_NODES);
}

/** A pattern that is malformed or too slow is the filter's fault. */
function blamingFilter<Result>(action: () => Result): Result {
  try {
    return action();
  } catch (error) {
    const isRefusal = error instanceof SchemaError || error instanceof DataError;
    throw isRefusal ? new FilterError(`re-match(): ${error.message}`) : error;
  }
}

function patternOf(source: string): ReturnType<typeof compilePattern> {
  return blamingFilter(() => compilePattern(source));
}

function reMatch({ args }: CallSite): XPathFunction {
  const constant = args[1]?.constant;
  let pattern = typeof constant === 'string' ? patternOf(constant) : undefined;
  return define('boolean', [2, 2], (given) => {
    const { budget } = given.context.reader;
    const source = given.text(1);
    if (pattern?.source !== source) {
      budget.spend(PATTERN_STEPS * source.length);
      pattern = patternOf(source);
    }
    const text = given.text(0);
    const used = pattern;
    const before = used.work();
    const matches = blamingFilter(() => used.accepts(text));
    budget.spend(text.length + used.work() - before);
    return matches;
  });
}

function enumValue(args: Arguments): number {
  const [node] = args.nodes();
  const type = valueType(node);
  return type?.base === 'enumeration' ? (type.values.get(node?.value as string) ?? NaN) : NaN;
}

function bitIsSet(args: Arguments): boolean {
  const bit = args.text(1);
  return bit !== '' && valueType(args.nodes()[0])?.base === 'bits' && args.text(0).split(' ').includes(bit);
}

function deref({ references }: CallSite): XPathFunction {
  const traits = { ...TAKES_NODES, ...READS_ANYWHERE };
  return define(
    'node-set',
    [1, 1],
    (args) => references.follow(args.nodes()[0], args.context.reader),
    traits,
  );
}

/** RFC 7950 §10. */
export const YANG_FUNCTIONS: Readonly<Record<string, (site: CallSite) => XPathFunction>> = {
  current: () => define('node-set', [0, 0], ({ context }) => [context.current], READS_ANYWHERE),
  're-match': reMatch,
  deref,
  'derived-from': (site) => derivedFrom(site, false),
  'derived-from-or-self': (site) => derivedFrom(site, true),
  'enum-value': () => define('number', [1, 1], enumValue, TAKES_NODES),
  'bit-is-set': () => define('boolean', [2, 2], bitIsSet, TAKES_NODES),
};
