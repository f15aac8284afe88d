import { dirname } from 'node:path';
import { memo } from '@yangcast/common';
import { SchemaError } from '../../errors.js';
import type { Statement } from '../statement.js';
import { didYouMean, suggestByWords } from '../suggest.js';
import { parseYang } from '../syntax/parse.js';
import { printYang } from '../syntax/print.js';
import { all, argumentOf } from '../syntax/substatements.js';
import { ModuleFiles } from './module-files.js';
import { type ModuleSource, type SchemaSource, type SourceFile, toSourceFile } from './source.js';

export interface SchemaOptions {
  /** Directories that are searched, with all below them, for `name.yang` and `name@revision.yang`. */
  readonly paths?: readonly string[];
  /** The modules to implement: `name`, `name@revision` or the path of a .yang file. */
  readonly modules?: readonly string[];
  /** The enabled features by module. A module that is not named has them all. */
  readonly features?: Readonly<Record<string, readonly string[]>>;
  /** The sources of more modules to implement. */
  readonly texts?: readonly string[];
  /** Modules to use where neither `texts` nor `paths` has one of that name. */
  readonly fallbacks?: readonly Statement[];
  /** Modules whose fallback is used whatever `paths` has. */
  readonly superseded?: readonly string[];
  /** What `findModuleFiles` gave for these paths, so that several loads read each file once. */
  readonly files?: ModuleFiles;
}

/** The files in the paths, and beside the modules that are given as files. */
export function findModuleFiles({ paths = [], modules = [] }: SchemaOptions): ModuleFiles {
  const files = new ModuleFiles();
  for (const path of paths) files.addDirectory(path, { recursive: true });
  for (const path of modules.filter(isPath)) {
    files.read(path);
    files.addDirectory(dirname(path), { recursive: false });
  }
  return files;
}

/** Reads the modules that are asked for, and what they import and include. */
export function loadSchemaSource(options: SchemaOptions): SchemaSource {
  return { modules: new Loader(options).load(), features: new Map(Object.entries(options.features ?? {})) };
}

function isPath(request: string): boolean {
  return /\.yang$|[/\\]/i.test(request);
}

const fallbackFiles = new WeakMap<Statement, SourceFile>();

class Loader {
  private readonly files: ModuleFiles;
  private readonly fallbacks: ReadonlyMap<string, Statement>;
  /** The files that stand for their name wherever no revision is asked for. */
  private readonly chosen = new Map<string, SourceFile>();
  private readonly loaded = new Map<string, ModuleSource>();
  private readonly importing: SourceFile[] = [];

  constructor(private readonly options: SchemaOptions) {
    this.fallbacks = new Map(options.fallbacks?.map((statement) => [statement.argument ?? '', statement]));
    this.files = options.files ?? findModuleFiles(options);
  }

  load(): ModuleSource[] {
    const requested = this.chooseRequested();
    for (const file of requested) {
      const owner = argumentOf(file.statement, 'belongs-to');
      if (owner === undefined) this.loadModule(file, requested);
      else if (!this.chosen.has(owner)) {
        throw new SchemaError(`"${file.name}" is a submodule; ask for its module "${owner}"`, file.statement);
      }
    }
    return [...this.loaded.values()];
  }

  /** Exact requests come first, so that a bare name beside one means the same module. */
  private chooseRequested(): Set<SourceFile> {
    const { texts = [], modules = [] } = this.options;
    const requested = new Set<SourceFile>();
    const choose = (file: SourceFile): void => {
      const earlier = this.chosen.get(file.name) ?? file;
      if (earlier.revision !== file.revision) {
        const both = `${earlier.statement.file} and ${file.statement.file}`;
        throw new SchemaError(`only one revision of "${file.name}" can be implemented, not both ${both}`);
      }
      this.chosen.set(file.name, earlier);
      requested.add(earlier);
    };
    texts.forEach((text, index) => choose(toSourceFile(parseYang(text, `<text ${index + 1}>`), text)));
    for (const path of modules.filter(isPath)) choose(this.files.read(path));
    const names = modules.filter((request) => !isPath(request)).map((request) => request.split('@'));
    for (const [name = '', revision] of names) if (revision !== undefined) choose(this.find(name, revision));
    for (const [name = '', revision] of names) if (revision === undefined) choose(this.find(name, undefined));
    return requested;
  }

  private loadModule(main: SourceFile, requested: ReadonlySet<SourceFile>): void {
    const key = `${main.name}@${main.revision ?? ''}`;
    if (this.loaded.has(key)) return;
    const submodules = this.submodulesOf(main);
    this.importing.push(main);
    for (const statement of [main, ...submodules].flatMap((file) => all(file.statement, 'import'))) {
      const imported = this.findLinked(statement);
      if (imported.statement.keyword !== 'module') {
        throw new SchemaError(`"${imported.name}" is a submodule and cannot be imported`, statement);
      }
      if (this.importing.includes(imported)) {
        const circle = [...this.importing.slice(this.importing.indexOf(imported)), imported];
        throw new SchemaError(`circular import: ${circle.map(({ name }) => name).join(' -> ')}`, statement);
      }
      this.loadModule(imported, requested);
    }
    this.importing.pop();
    this.loaded.set(key, { main, submodules, requested: requested.has(main) });
  }

  private submodulesOf(main: SourceFile): SourceFile[] {
    const files = new Map([[main.name, main]]);
    // A map's iterator also visits the entries that are added on the way.
    for (const file of files.values()) {
      for (const include of all(file.statement, 'include')) {
        if (files.has(include.argument ?? '')) continue;
        const submodule = this.findLinked(include);
        if (argumentOf(submodule.statement, 'belongs-to') !== main.name) {
          throw new SchemaError(`"${submodule.name}" is not a submodule of "${main.name}"`, include);
        }
        files.set(submodule.name, submodule);
      }
    }
    return [...files.values()].slice(1);
  }

  private findLinked(link: Statement): SourceFile {
    return this.find(link.argument ?? '', argumentOf(link, 'revision-date'), link);
  }

  private find(name: string, revision: string | undefined, link?: Statement): SourceFile {
    const chosen = this.chosen.get(name);
    if (chosen && (revision === undefined || revision === chosen.revision)) return chosen;
    const found =
      (revision === undefined ? this.superseding(name) : undefined) ??
      this.files.find(name, revision, link?.keyword === 'include' ? link.file : undefined) ??
      this.fallback(name);
    // A fallback stands in for whichever revision an import wants, but not for one that the user names.
    if (found && (link || revision === undefined || revision === found.revision)) return found;
    throw new SchemaError(this.explainMissing(name, revision, link), link);
  }

  private superseding(name: string): SourceFile | undefined {
    const statement = this.options.superseded?.includes(name) ? this.fallbacks.get(name) : undefined;
    return statement && this.choose(name, statement);
  }

  private fallback(name: string): SourceFile | undefined {
    const statement = this.fallbacks.get(name);
    return statement && !this.files.has(name) ? this.choose(name, statement) : undefined;
  }

  private choose(name: string, statement: Statement): SourceFile {
    const file = memo(fallbackFiles, statement, () => toSourceFile(statement, printYang(statement)));
    return memo(this.chosen, name, () => file);
  }

  private explainMissing(name: string, revision: string | undefined, link: Statement | undefined): string {
    const subject = `${link?.keyword === 'include' ? 'submodule' : 'module'} "${name}"`;
    const { paths = [] } = this.options;
    const where = paths.length > 0 ? `in ${paths.join(', ')}` : '(no YANG directory was given)';
    const chosen = this.chosen.get(name);
    const others = chosen ? [chosen.revision ?? 'no revision'] : this.files.revisionsOf(name);
    if (revision !== undefined && others.length > 0) {
      return `revision ${revision} of ${subject} was not found ${where}; there is ${others.join(', ')}`;
    }
    const known = [...new Set([...this.files.names(), ...this.fallbacks.keys()])];
    const hint = didYouMean(name, known) || (link ? '' : suggestByWords(name, known));
    return `${subject} was not found ${where}${hint}`;
  }
}
