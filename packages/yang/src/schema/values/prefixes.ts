/** Gives the module that a prefix stands for; '' asks for the default namespace. */
export type PrefixResolver = (prefix: string) => string | undefined;

const NAME = String.raw`(?:([A-Za-z_][\w.-]*):)?([A-Za-z_][\w.-]*)`;
const STEP = new RegExp(`/${NAME}`, 'y');
const PREDICATE = new RegExp(
  String.raw`\[\s*(?:([1-9]\d*)|(?:\.|${NAME})\s*=\s*('[^']*'|"[^"]*"))\s*\]`,
  'y',
);
const LITERAL_OR_NAME = /'[^']*'|"[^"]*"|([\p{L}_][\p{L}\p{N}_.-]*)(:(?!:))?/gu;

/**
 * Puts module names for the prefixes of an XPath expression. A prefix that is not declared stays, since
 * it may be a module's name already (RFC 8639 §4, `stream-xpath-filter`).
 */
export function renameXPathPrefixes(xpath: string, moduleOfPrefix: PrefixResolver): string {
  return xpath.replace(LITERAL_OR_NAME, (token, name: string, colon: string | undefined) =>
    colon ? `${moduleOfPrefix(name) ?? name}:` : token,
  );
}

/** The form of RFC 7951 §6.11, which names a module only where it changes. Undefined if malformed. */
export function canonicalInstanceIdentifier(
  text: string,
  moduleOfPrefix?: PrefixResolver,
): string | undefined {
  let canonical = '';
  let position = 0;
  let module: string | undefined;

  function take(token: RegExp): RegExpExecArray | null {
    token.lastIndex = position;
    const match = token.exec(text);
    if (match) position = token.lastIndex;
    return match;
  }
  function moduleOf(prefix: string | undefined): string | undefined {
    if (prefix === undefined) return module ?? moduleOfPrefix?.('');
    return moduleOfPrefix ? moduleOfPrefix(prefix) : prefix;
  }
  const member = (owner: string, name = ''): string => (owner === module ? name : `${owner}:${name}`);

  do {
    const step = take(STEP);
    const owner = step ? moduleOf(step[1]) : undefined;
    if (!step || owner === undefined) return undefined;
    canonical += `/${member(owner, step[2])}`;
    module = owner;
    for (let predicate = take(PREDICATE); predicate; predicate = take(PREDICATE)) {
      const [, index, prefix, key = '.', literal = ''] = predicate;
      const keyOwner = moduleOf(prefix);
      if (keyOwner === undefined) return undefined;
      const value = literal.slice(1, -1);
      canonical += `[${index ?? `${member(keyOwner, key)}=${value.includes("'") ? literal : `'${value}'`}`}]`;
    }
  } while (position < text.length);
  return canonical;
}
