const NAME = String.raw`[\p{L}_][\p{L}\p{N}_.-]*`;

/** The tokens of XPath 1.0 §3.7, as far as telling names from the rest needs. */
const TOKEN = new RegExp(
  [
    `(?<literal>"[^"]*"|'[^']*')`,
    String.raw`(?<operand>\$${NAME}(?::${NAME})?|[\d.]+)`,
    String.raw`(?:(?<prefix>${NAME}):)?(?<name>${NAME}|\*)`,
    String.raw`::|\S`,
  ].join('|'),
  'gu',
);
const CALL_OR_AXIS = /\s*(?:\(|::)/y;

export interface NameRewriter {
  /** Gives the prefix to write. `inherited` is the one that RFC 7951 §6.11 implies for a name without. */
  prefix(written: string | undefined, inherited: string | undefined): string | undefined;
  /** Gives the content of a string literal, which may name an identity. */
  literal(content: string): string;
}

/** Changes the prefixes in an XPath expression or instance-identifier, and leaves all else as it is. */
export function rewriteNames(expression: string, rewriter: NameRewriter): string {
  /** For each open bracket: the prefix of the node that paths inside it start from. */
  const contexts: (string | undefined)[] = [];
  let inherited: string | undefined;
  let afterOperand = false;
  let result = '';
  let copied = 0;

  for (const { 0: token, index, groups = {} } of expression.matchAll(TOKEN)) {
    const { literal, operand, prefix, name } = groups;
    let rewritten = token;
    CALL_OR_AXIS.lastIndex = index + token.length;

    if (literal !== undefined) {
      rewritten = literal.charAt(0) + rewriter.literal(literal.slice(1, -1)) + literal.charAt(0);
      afterOperand = true;
    } else if (operand !== undefined || token === ')') {
      afterOperand = true;
    } else if (name !== undefined && !afterOperand) {
      if (CALL_OR_AXIS.test(expression)) continue;
      if (token !== '*') {
        inherited = rewriter.prefix(prefix, inherited);
        rewritten = inherited === undefined ? name : `${inherited}:${name}`;
      }
      afterOperand = true;
    } else if (token === ']') {
      inherited = contexts.pop();
      afterOperand = true;
    } else {
      if (token === '[') contexts.push(inherited);
      else if (!['/', '::', '@'].includes(token)) inherited = contexts.at(-1);
      afterOperand = false;
    }
    result += expression.slice(copied, index) + rewritten;
    copied = index + token.length;
  }
  return result + expression.slice(copied);
}

/** The two parts of a text that is `prefix:name` and nothing else. */
export function splitQualified(text: string): { prefix: string; name: string } | undefined {
  const [, prefix, name] = /^([A-Za-z_][\w.-]*):([A-Za-z_][\w.-]*)$/.exec(text) ?? [];
  return prefix === undefined || name === undefined ? undefined : { prefix, name };
}
