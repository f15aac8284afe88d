import { DataError, decodeKey, didYouMean, isInnerNode, scalarText } from '@yangcast/yang';
import type { Schema, SchemaNode } from '@yangcast/yang';

/** The XPath filter that selects what an RFC 8040 path names. A list without a key stands for all its entries. */
export function xpathOf(schema: Schema, path: string): string | undefined {
  if (typeof path !== 'string' || !path.startsWith('/'))
    throw new DataError('invalid-value', "a path is text that starts with '/'");
  // Predicates, wildcards and unions, outside any key: it is XPath already.
  if (/[[*|]/.test(path.replace(/=[^/]*/g, ''))) return path;
  if (path === '/') return undefined;
  let node: SchemaNode = schema.root;
  let xpath = '';
  try {
    for (const step of path.slice(1).split('/')) {
      const [, name = '', keys] = /^([^=]*)(?:=(.*))?$/s.exec(step) ?? [];
      node = childOf(node, name);
      xpath += `/${node.member}${keys === undefined ? '' : predicates(node, keys)}`;
    }
  } catch (error) {
    throw error instanceof DataError ? new DataError(error.tag, error.detail, path) : error;
  }
  return xpath;
}

function childOf(parent: SchemaNode, name: string): SchemaNode {
  const child = isInnerNode(parent) ? parent.byName.get(name) : undefined;
  if (child) return child;
  const children = isInnerNode(parent) ? parent.children : [];
  const namesake = children.find((each) => each.name === name)?.member;
  const hint = namesake
    ? `; did you mean '${namesake}'?`
    : didYouMean(
        name,
        children.map(({ member }) => member),
      );
  throw new DataError('unknown-element', `there is no node '${name}'${hint}`);
}

function predicates(node: SchemaNode, text: string): string {
  if (node.kind === 'leaf-list') return `[.=${literal(scalarText(decodeKey(node, text)))}]`;
  const keys = node.kind === 'list' ? node.keys : [];
  const values = text.split(',');
  if (values.length !== keys.length) {
    const names = keys.map(({ name }) => name).join(',');
    throw new DataError('invalid-value', `'${node.name}' ${names ? `is named by ${names}` : 'takes no key'}`);
  }
  return keys
    .map((key, at) => `[${key.member}=${literal(scalarText(decodeKey(key, values[at] ?? '')))}]`)
    .join('');
}

/** XPath 1.0 has no escapes. */
function literal(text: string): string {
  if (!text.includes("'")) return `'${text}'`;
  return text.includes('"') ? `concat('${text.replaceAll("'", `',"'",'`)}')` : `"${text}"`;
}
