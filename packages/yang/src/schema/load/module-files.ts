import { type Dirent, readdirSync, readFileSync, realpathSync, statSync } from 'node:fs';
import { basename, dirname, join } from 'node:path';
import { memo } from '@yangcast/common';
import { SchemaError } from '../../errors.js';
import { reportProgress } from '../progress.js';
import { MAX_MODULE_SIZE, parseYang } from '../syntax/parse.js';
import { decodeText } from './decode-text.js';
import { type SourceFile, toSourceFile } from './source.js';

const FILE_NAME = /^([^@#]+?)(?:@(\d{4}-\d\d-\d\d)|[@#].*)?\.yang$/i;
const REASONS: Readonly<Record<string, string>> = {
  ENOENT: 'it does not exist',
  ENOTDIR: 'it is not a directory',
  EISDIR: 'it is a directory',
  EACCES: 'permission is denied',
};

interface Candidate {
  readonly path: string;
  /** As the file's name has it. */
  readonly revision: string | undefined;
}

/** The YANG files in some directories, by module name. A file is read only when it is asked for. */
export class ModuleFiles {
  private readonly candidates = new Map<string, Candidate[]>();
  private readonly visited = new Set<string>();
  private readonly loaded = new Map<string, SourceFile>();

  addDirectory(directory: string, options: { readonly recursive: boolean }): void {
    const entries = this.listOnce(directory);
    for (const entry of entries) {
      const [, name, revision] = FILE_NAME.exec(entry.name) ?? [];
      if (name === undefined || entry.isDirectory()) continue;
      memo(this.candidates, name, () => []).push({ path: join(directory, entry.name), revision });
    }
    if (!options.recursive) return;
    for (const entry of entries) {
      const path = join(directory, entry.name);
      if (entry.isDirectory() || (entry.isSymbolicLink() && isDirectory(path)))
        this.addDirectory(path, options);
    }
  }

  names(): Iterable<string> {
    return this.candidates.keys();
  }

  has(name: string): boolean {
    return this.candidates.has(name);
  }

  /** The names of the modules and submodules whose text, which is not parsed, passes a test. */
  search(test: (text: string) => boolean): string[] {
    const passes = ({ path }: Candidate): boolean => {
      try {
        return test(decodeText(readModuleBytes(path), path));
      } catch (error) {
        if (error instanceof SchemaError) return false;
        throw error;
      }
    };
    return [...this.candidates].filter(([, files]) => files.some(passes)).map(([name]) => name);
  }

  revisionsOf(name: string): string[] {
    return [
      ...new Set(this.candidates.get(name)?.map(({ path }) => this.read(path).revision ?? 'no revision')),
    ];
  }

  /** That revision, or else the newest: the newest in the directory of the file `beside`, if it has any. */
  find(name: string, revision: string | undefined, beside?: string): SourceFile | undefined {
    const candidates = this.candidates.get(name) ?? [];
    const neighbours = candidates.filter(
      ({ path }) => beside !== undefined && dirname(path) === dirname(beside),
    );
    const chosen =
      revision === undefined
        ? this.newest(neighbours.length > 0 ? neighbours : candidates)
        : (candidates.find((candidate) => this.revisionOf(candidate) === revision) ??
          candidates.find(({ path }) => this.read(path).revision === revision));
    if (!chosen) return undefined;
    const file = this.read(chosen.path);
    if (file.name !== name) {
      throw new SchemaError(`expected "${name}" in this file, found "${file.name}"`, file.statement);
    }
    return file;
  }

  read(path: string): SourceFile {
    return memo(this.loaded, path, () => {
      reportProgress(`reading YANG file ${this.loaded.size + 1}, ${basename(path)}`);
      const text = decodeText(readModuleBytes(path), path);
      return toSourceFile(parseYang(text, path), text);
    });
  }

  private newest(candidates: readonly Candidate[]): Candidate | undefined {
    let best: Candidate | undefined;
    for (const candidate of candidates) {
      if (!best || this.revisionOf(candidate) > this.revisionOf(best)) best = candidate;
    }
    return best;
  }

  private revisionOf(candidate: Candidate): string {
    return candidate.revision ?? this.read(candidate.path).revision ?? '';
  }

  /** Sorted, so that every system finds the same file. Empty the second time, since links can loop. */
  private listOnce(directory: string): Dirent[] {
    return explainingFailure(`the YANG directory ${directory}`, () => {
      const real = realpathSync(directory);
      if (this.visited.has(real)) return [];
      this.visited.add(real);
      return readdirSync(directory, { withFileTypes: true })
        .filter(({ name }) => !name.startsWith('.') && name !== 'node_modules')
        .sort((a, b) => (a.name < b.name ? -1 : 1));
    });
  }
}

function isDirectory(link: string): boolean {
  try {
    return statSync(link).isDirectory();
  } catch {
    return false;
  }
}

function readModuleBytes(path: string): Uint8Array {
  return explainingFailure(path, () => {
    if (statSync(path).size > MAX_MODULE_SIZE) throw new Error('it is larger than the limit of 64 MiB');
    return readFileSync(path);
  });
}

function explainingFailure<Result>(subject: string, read: () => Result): Result {
  try {
    return read();
  } catch (error) {
    const { code = '', message } = error as NodeJS.ErrnoException;
    throw new SchemaError(`cannot read ${subject}: ${REASONS[code] ?? message}`);
  }
}
