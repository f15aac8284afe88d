import { extname } from 'node:path';
import { parseJson } from '@yangcast/yang';
import type * as Yaml from 'yaml';
import { messageOf, ScenarioError } from '../errors.js';

/** The member names and array indexes that lead to a value, as in RFC 6901. */
export type Pointer = readonly (string | number)[];

/** Errors in larger files have no line number, since finding it takes a second, slow parse. */
const MAX_LOCATED_LENGTH = 2 << 20;
/** Web pages and word processors write these for spaces, and YAML takes them for text. */
const SPECIAL_SPACE = /[\u00a0\u2000-\u200b\u202f\u3000]/;
const MISPLACED_SPACE = new RegExp(
  `(?<=^ *|^[\\w-]*[:-])${SPECIAL_SPACE.source}|${SPECIAL_SPACE.source}$`,
  'm',
);
const JSON_NUMBER = /^-?(?:0|[1-9]\d*)(?:\.\d+)?(?:e[+-]?\d+)?$/i;

/** By the extension, or else by the first character. */
export function formatOf(file: string, text: string): 'json' | 'yaml' | 'xml' {
  const extension = extname(file).toLowerCase();
  const first = /\S/.exec(text)?.[0];
  if (extension === '.xml' || first === '<') return 'xml';
  if (extension === '.yaml' || extension === '.yml') return 'yaml';
  return extension === '.json' || first === '{' ? 'json' : 'yaml';
}

/** Parses JSON or YAML. A number that a double would round comes as a string. */
export async function parseDocument(text: string, file: string): Promise<unknown> {
  if (!/\S/.test(text)) throw new ScenarioError(`${file}: the file is empty`);
  const format = formatOf(file, text);
  if (format === 'xml') throw new ScenarioError(`${file}: this must be JSON or YAML, not XML`);
  return format === 'json' ? parseJson(text, file) : parseYaml(text, file);
}

async function parseYaml(text: string, file: string): Promise<unknown> {
  const yaml = await import('yaml');
  const lineCounter = new yaml.LineCounter();
  const options = {
    lineCounter,
    intAsBigInt: true,
    merge: true,
    prettyErrors: false,
    resolveKnownTags: false,
  };
  const document = yaml.parseDocument(text, options);
  const refusal = (offset: number, cause: string): ScenarioError => {
    const { line, col } = lineCounter.linePos(offset);
    return new ScenarioError(`${file}:${line}:${col}: ${cause}`);
  };
  const specialSpace = specialSpaceIn(text, yaml);
  if (specialSpace !== undefined) {
    const code = text.charCodeAt(specialSpace).toString(16).toUpperCase().padStart(4, '0');
    throw refusal(
      specialSpace,
      `this is a non-breaking or special space (U+${code}); type a plain one in its place`,
    );
  }
  const [problem] = [...document.errors, ...document.warnings];
  if (problem?.code === 'MULTIPLE_DOCS') throw refusal(problem.pos[0], 'a second YAML document begins here');
  if (problem) throw refusal(problem.pos[0], problem.message);
  try {
    yaml.visit(document, {
      Scalar: (_, scalar) => keepExact(scalar),
      Pair: (_, { key }) => {
        if (yaml.isCollection(key) || yaml.isAlias(key))
          throw refusal(key.range?.[0] ?? 0, 'a key must be plain text');
      },
      Alias: (_, alias, ancestors) => {
        const target = alias.resolve(document);
        if (target && !ancestors.includes(target)) return;
        const cause = target ? 'refers to a value that holds it' : 'has no anchor before it';
        throw refusal(alias.range?.[0] ?? 0, `the alias *${alias.source} ${cause}`);
      },
    });
    return document.toJS();
  } catch (error) {
    throw error instanceof ScenarioError ? error : new ScenarioError(`${file}: ${messageOf(error)}`);
  }
}

/** The offset of the first special space that stands where a plain space belongs: in a key, or at an end of an unquoted value. */
function specialSpaceIn(text: string, yaml: typeof Yaml): number | undefined {
  if (!SPECIAL_SPACE.test(text)) return undefined;
  let first = Infinity;
  const look = (token: Yaml.CST.Token | null | undefined, isKey: boolean): void => {
    if (token?.type !== 'scalar') return;
    const found = (isKey ? SPECIAL_SPACE : MISPLACED_SPACE).exec(token.source);
    if (found) first = Math.min(first, token.offset + found.index);
  };
  for (const token of new yaml.Parser().parse(text)) {
    if (token.type !== 'document') continue;
    yaml.CST.visit(token, ({ key, value }) => {
      look(key, true);
      look(value, false);
    });
  }
  return first === Infinity ? undefined : first;
}

function keepExact(scalar: Yaml.Scalar): void {
  const { value, source = '' } = scalar;
  if (typeof value === 'bigint') {
    scalar.value = Number.isSafeInteger(Number(value)) ? Number(value) : String(value);
  } else if (typeof value === 'number') {
    const literal = source.replace(/^\+/, '');
    if (JSON_NUMBER.test(literal)) scalar.value = parseJson(literal);
    else if (!(Math.abs(value) <= Number.MAX_SAFE_INTEGER)) scalar.value = source;
  }
}

/** `file:line` of a value in JSON or YAML, or of the nearest one above it that exists. */
export async function placeOf(text: string, file: string, pointer: Pointer): Promise<string> {
  if (text.length > MAX_LOCATED_LENGTH) return file;
  const { isMap, isNode, isScalar, isSeq, LineCounter, parseDocument: parse } = await import('yaml');
  const lineCounter = new LineCounter();
  let node: unknown = parse(text, { lineCounter }).contents;
  let offset = isNode(node) ? (node.range?.[0] ?? 0) : 0;
  for (const step of pointer) {
    const pair = isMap(node) ? node.items.find(({ key }) => isScalar(key) && key.value === step) : undefined;
    node = isSeq(node) ? node.items[Number(step)] : pair?.value;
    const mark = pair?.key ?? node;
    if (!isNode(mark)) break;
    offset = mark.range?.[0] ?? offset;
  }
  return `${file}:${lineCounter.linePos(offset).line}`;
}
