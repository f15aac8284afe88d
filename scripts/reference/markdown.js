/** @param {string} text */
export const code = (text) => `\`${text}\``;

/** Outside code, Markdown would take `<` for the start of a tag. A `|` would end the cell anywhere. */
const cell = (text = '') =>
  text
    .replace(/\s+/g, ' ')
    .replace(/`[^`]*`|</g, (found) => (found === '<' ? '&lt;' : found))
    .replaceAll('|', '\\|');

/** A table without its empty columns, or nothing if there are no rows. */
export function table(heads, rows) {
  if (rows.length === 0) return '';
  const used = heads.map((_, column) => rows.some((row) => row[column]));
  return [heads, heads.map(() => '---'), ...rows]
    .map((row) => `| ${heads.flatMap((_, column) => (used[column] ? cell(row[column]) : [])).join(' | ')} |`)
    .join('\n');
}

export const paragraphs = (...parts) => parts.flat(Infinity).filter(Boolean).join('\n\n');

export const page = (source, ...parts) =>
  `${paragraphs(`<!-- Generated from ${source} by \`npm run docs\`. Edit the source. -->`, parts)}\n`;
