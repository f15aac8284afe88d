import { readFileSync } from 'node:fs';
import { dirname, join } from 'node:path';

export interface Block {
  language: string;
  code: string;
}

const FENCED = /^```(\w*)\n(.*?)^```/gms;

export const blocksOf = (page: string): Block[] =>
  Array.from(page.matchAll(FENCED), ([, language, code]) => ({ language: language!, code: code! }));

/** Commands that are given in a clone, to build or install. */
export const isSetUp = ({ code }: Block) => code.startsWith('npm ');

/** The links among these files' pages that lead to no file of them, or to no heading. */
export function deadLinks(folder: string, files: string[]) {
  const textOf = (file: string) => readFileSync(join(folder, file), 'utf8').replace(FENCED, '');
  const anchors = new Map(
    files
      .filter((file) => file.endsWith('.md'))
      .map((file) => [
        file,
        Array.from(textOf(file).matchAll(/^#+ (.*)/gm), ([, title]) =>
          title!
            .toLowerCase()
            .replace(/[^\w -]/g, '')
            .replaceAll(' ', '-'),
        ),
      ]),
  );
  return [...anchors.keys()].flatMap((page) =>
    Array.from(textOf(page).matchAll(/\]\((?!https:)([^)#]*)#?([^)]*)\)/g)).flatMap(
      ([link, path, anchor]) => {
        const target = path ? join(dirname(page), path) : page;
        const alive = anchor ? anchors.get(target)?.includes(anchor) : files.includes(target);
        return alive ? [] : `${page}: ${link}`;
      },
    ),
  );
}
