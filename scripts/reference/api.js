import ts from 'typescript';
import { code, page, table } from './markdown.js';

const FILE = 'dist/index.d.ts';
const program = ts.createProgram([FILE], { strict: true, target: ts.ScriptTarget.ES2022, types: [] });
const checker = program.getTypeChecker();
const source = program.getSourceFile(FILE);

const commentOf = (symbol) => ts.displayPartsToString(symbol.getDocumentationComment(checker));
const withoutNoise = (text) => text.replace(/\/\*\*.*?\*\/|\breadonly |\bdeclare |\$\d+|;$/gs, '');
const textOf = (node) => withoutNoise(node.getText()).replace(/\s+/g, ' ').trim();

/** Rollup tells two types of one name apart by a suffix. */
const declarations = new Map(
  source.statements.flatMap((node) => (node.name ? [[node.name.text.replace(/\$\d+$/, ''), node]] : [])),
);
const exported = new Set(
  checker.getExportsOfModule(checker.getSymbolAtLocation(source)).map(({ name }) => name),
);

/** The comment on a member of a declared type, such as `Scenario` and `['pool', 'workers']`. */
export function commentAt(name, path) {
  let type = checker.getTypeAtLocation(declarations.get(name));
  let member;
  for (const step of path) {
    type = type.getNonNullableType();
    member = (type.getNumberIndexType() ?? type).getProperty(step);
    if (!member) return '';
    type = checker.getTypeOfSymbol(member);
  }
  return commentOf(member);
}

const isPublic = (node) =>
  node.getSourceFile() === source &&
  !(ts.getCombinedModifierFlags(node) & ts.ModifierFlags.NonPublicAccessibilityModifier);

function membersOf(node) {
  const type = checker.getTypeAtLocation(node);
  if (ts.isFunctionDeclaration(node) || !(type.flags & ts.TypeFlags.Object)) return [];
  const ofClass = ts.isClassDeclaration(node)
    ? node.members.filter((each) => !each.name || ts.getCombinedModifierFlags(each) & ts.ModifierFlags.Static)
    : [];
  return [...ofClass, ...type.getProperties().flatMap((member) => member.declarations ?? [])].filter(
    isPublic,
  );
}

const ownComment = (node) => node.jsDoc?.map(({ comment }) => ts.getTextOfJSDocComment(comment)).join(' ');

function describe(name) {
  const node = declarations.get(name);
  const members = membersOf(node);
  const type = checker.getTypeAtLocation(node);
  const literals = type.isUnion() && type.types.every((each) => each.isStringLiteral());
  const signature = literals ? type.types.map(({ value }) => `'${value}'`).join(' | ') : textOf(node);
  const texts = members.length > 0 ? members.map(textOf) : [signature];
  const named = new Set(texts.flatMap((text) => text.match(/\b[A-Z]\w+/g) ?? []));
  const related = [...named].filter((other) => other !== name && declarations.has(other));
  return {
    related,
    parts: [
      `### ${name}`,
      members.length === 0 && code(signature),
      ownComment(node),
      table(
        ['Member', 'Meaning'],
        members.map((member, index) => [code(texts[index]), ownComment(member)]),
      ),
      related.length > 0 && `See ${related.map(link).join(', ')}.`,
    ],
  };
}

const link = (name) => `[${name}](#${name.toLowerCase()})`;

export function apiPage() {
  const described = new Map([...exported].sort().map((name) => [name, describe(name)]));
  for (const { related } of described.values())
    for (const name of related) if (!described.has(name)) described.set(name, describe(name));
  const names = [...described.keys()].sort();
  const having = (test) => names.filter((name) => exported.has(name) && test(declarations.get(name)));
  const sections = {
    Functions: having(ts.isFunctionDeclaration),
    Classes: having(ts.isClassDeclaration),
    Types: having((node) => !ts.isFunctionDeclaration(node) && !ts.isClassDeclaration(node)),
    'Types that are not exported': names.filter((name) => !exported.has(name)),
  };
  return page(
    'the types and comments of the public API',
    '# API',
    `This page lists all that the package exports. Most programs start with ${link('createPublisher')}, which gives a ${link('Publisher')}, and then work with a ${link('Device')}. [Embed it in a simulator](../library.md) shows them at work.`,
    Object.entries(sections).map(([title, members]) => [
      `## ${title}`,
      members.map((name) => described.get(name).parts),
    ]),
  );
}
