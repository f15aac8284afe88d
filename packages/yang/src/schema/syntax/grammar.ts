import { SchemaError } from '../../errors.js';
import type { Statement } from '../statement.js';
import { didYouMean } from '../suggest.js';
import { first, isExtension, words } from './substatements.js';

interface ArgumentForm {
  readonly syntax: RegExp;
  readonly description: string;
}

interface Rule {
  readonly argument: ArgumentForm | undefined;
  /** Whether each allowed substatement may repeat. */
  readonly repeats: ReadonlyMap<string, boolean>;
  readonly required: readonly string[];
}

const text: ArgumentForm = { syntax: /^/, description: 'an argument' };
const name: ArgumentForm = { syntax: /^[A-Za-z_][\w.-]*$/, description: 'an identifier' };
const date: ArgumentForm = { syntax: /^\d{4}-\d\d-\d\d$/, description: 'a date as YYYY-MM-DD' };
const count: ArgumentForm = { syntax: /^\+?\d+$/, description: 'a whole number' };
const boolean = oneOf('true', 'false');

function oneOf(...values: string[]): ArgumentForm {
  return { syntax: new RegExp(`^(?:${values.join('|')})$`), description: values.join(' or ') };
}

/** In `substatements`, `*` marks one that may repeat and `!` one that is required. */
function rule(argument: ArgumentForm | undefined, substatements = ''): Rule {
  const marked = words(substatements);
  const bare = (word: string): string => word.replace(/[*!]$/, '');
  return {
    argument,
    repeats: new Map(marked.map((word) => [bare(word), word.endsWith('*')])),
    required: marked.filter((word) => word.endsWith('!')).map(bare),
  };
}

const SHORT_CASES = 'container* leaf* leaf-list* list* choice* anydata* anyxml*';
const DATA = `${SHORT_CASES} uses*`;
const BODY = `${DATA} typedef* grouping*`;
const OPERATIONS = 'action* notification*';
const CONDITIONAL = 'when if-feature* status';
const NODE = `${CONDITIONAL} must* config`;
const ELEMENTS = 'min-elements max-elements';
const ERROR = 'error-message error-app-tag';
const MODULE = `${BODY} yang-version import* include* organization contact revision* extension* feature*
  identity* augment* rpc* notification* deviation*`;

/** RFC 7950 §14. YANG 1.0 modules may use all of it, and `description` and `reference` may stand anywhere. */
const RULES: ReadonlyMap<string, Rule> = new Map(
  Object.entries({
    action: rule(name, 'if-feature* status typedef* grouping* input output'),
    anydata: rule(name, `${NODE} mandatory`),
    anyxml: rule(name, `${NODE} mandatory`),
    argument: rule(name, 'yin-element'),
    augment: rule(text, `${CONDITIONAL} ${DATA} ${OPERATIONS} case*`),
    base: rule(text),
    'belongs-to': rule(name, 'prefix!'),
    bit: rule(name, 'if-feature* status position'),
    case: rule(name, `${CONDITIONAL} ${DATA}`),
    choice: rule(name, `${CONDITIONAL} ${SHORT_CASES} case* config default mandatory`),
    config: rule(boolean),
    contact: rule(text),
    container: rule(name, `${NODE} ${BODY} ${OPERATIONS} presence`),
    default: rule(text),
    description: rule(text),
    deviate: rule(
      oneOf('not-supported', 'add', 'replace', 'delete'),
      `${ELEMENTS} config default* mandatory must* type unique* units`,
    ),
    deviation: rule(text, 'deviate*'),
    enum: rule(text, 'if-feature* status value'),
    'error-app-tag': rule(text),
    'error-message': rule(text),
    extension: rule(name, 'argument status'),
    feature: rule(name, 'if-feature* status'),
    'fraction-digits': rule({ syntax: /^(?:[1-9]|1[0-8])$/, description: 'a number from 1 to 18' }),
    grouping: rule(name, `${BODY} ${OPERATIONS} status`),
    identity: rule(name, 'base* if-feature* status'),
    'if-feature': rule(text),
    import: rule(name, 'prefix! revision-date'),
    include: rule(name, 'revision-date'),
    input: rule(undefined, `${BODY} must*`),
    key: rule(text),
    leaf: rule(name, `${NODE} type! units default mandatory`),
    'leaf-list': rule(name, `${NODE} ${ELEMENTS} type! units default* ordered-by`),
    length: rule(text, ERROR),
    list: rule(name, `${NODE} ${BODY} ${OPERATIONS} ${ELEMENTS} key unique* ordered-by`),
    mandatory: rule(boolean),
    'max-elements': rule({
      syntax: /^(?:unbounded|\+?0*[1-9]\d*)$/,
      description: 'a number above 0 or unbounded',
    }),
    'min-elements': rule(count),
    modifier: rule(oneOf('invert-match')),
    module: rule(name, `${MODULE} namespace! prefix!`),
    must: rule(text, ERROR),
    namespace: rule(text),
    notification: rule(name, `${BODY} if-feature* status must*`),
    'ordered-by': rule(oneOf('user', 'system')),
    organization: rule(text),
    output: rule(undefined, `${BODY} must*`),
    path: rule(text),
    pattern: rule(text, `${ERROR} modifier`),
    position: rule(count),
    prefix: rule(name),
    presence: rule(text),
    range: rule(text, ERROR),
    reference: rule(text),
    refine: rule(text, `${ELEMENTS} if-feature* must* presence default* config mandatory`),
    'require-instance': rule(boolean),
    revision: rule(date),
    'revision-date': rule(date),
    rpc: rule(name, 'if-feature* status typedef* grouping* input output'),
    status: rule(oneOf('current', 'deprecated', 'obsolete')),
    submodule: rule(name, `${MODULE} belongs-to!`),
    type: rule(text, 'base* bit* enum* fraction-digits length path pattern* range require-instance type*'),
    typedef: rule(name, 'type! units default status'),
    unique: rule(text),
    units: rule(text),
    uses: rule(text, `${CONDITIONAL} refine* augment*`),
    value: rule({ syntax: /^[+-]?\d+$/, description: 'an integer' }),
    when: rule(text),
    'yang-version': rule({ syntax: /^1(?:\.[01])?$/, description: '1 or 1.1' }),
    'yin-element': rule(boolean),
  }),
);

export function isDocumentation({ keyword }: Statement): boolean {
  return keyword === 'description' || keyword === 'reference';
}

export function allowsSubstatement(keyword: string, substatement: string): boolean {
  return RULES.get(keyword)?.repeats.has(substatement) ?? false;
}

/** Checks keywords, arguments and substatements. The content of an extension is not checked. */
export function checkGrammar(statement: Statement): void {
  const { keyword } = statement;
  const { argument, repeats, required } = ruleFor(statement);
  checkArgument(statement, argument);
  for (const child of statement.children) {
    if (isExtension(child)) continue;
    checkGrammar(child);
    if (isDocumentation(child)) continue;
    const mayRepeat = repeats.get(child.keyword);
    if (mayRepeat === undefined)
      throw new SchemaError(`"${child.keyword}" is not allowed in "${keyword}"`, child);
    if (!mayRepeat && first(statement, child.keyword) !== child) {
      throw new SchemaError(`"${keyword}" takes only one "${child.keyword}"`, child);
    }
  }
  const missing = required.find((needed) => !first(statement, needed));
  if (missing)
    throw new SchemaError(`${keyword} "${statement.argument ?? ''}" has no "${missing}"`, statement);
}

function ruleFor(statement: Statement): Rule {
  const { keyword } = statement;
  const found = RULES.get(keyword);
  if (!found)
    throw new SchemaError(`unknown keyword "${keyword}"${didYouMean(keyword, RULES.keys())}`, statement);
  return found;
}

function checkArgument(statement: Statement, form: ArgumentForm | undefined): void {
  const { keyword, argument } = statement;
  if (!form) {
    if (argument !== undefined) throw new SchemaError(`"${keyword}" takes no argument`, statement);
  } else if (argument === undefined || !form.syntax.test(argument)) {
    const found = argument === undefined ? '' : `, not ${JSON.stringify(argument)}`;
    throw new SchemaError(`"${keyword}" needs ${form.description}${found}`, statement);
  }
}
