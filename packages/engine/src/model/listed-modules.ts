import {
  argumentOf,
  SchemaError,
  substatements,
  type ModuleFiles,
  type ModuleSource,
  type SchemaSource,
  type Statement,
} from '@yangcast/yang';
import { isProtocolModule, type Features } from './publisher-modules.js';
import type { SavedLibrary } from './saved-library.js';

/** Chooses the modules, revisions, deviations and features that a router's saved library lists. */
export class ListedModules {
  /** Why a listed module cannot be had, by its name. */
  readonly leftOut = new Map<string, string>();
  /** Modules of which the folder has another revision than the router. */
  readonly otherRevisions = new Set<string>();

  constructor(
    private readonly library: SavedLibrary,
    private readonly files: ModuleFiles,
    private readonly load: (modules: readonly string[]) => SchemaSource,
  ) {}

  /** All that can be had. The publisher's own modules stay as it implements them. */
  all(): string[] {
    return [...this.library.keys()].filter((name) => !isProtocolModule(name) && this.isUsable(name));
  }

  has(name: string): boolean {
    return this.library.has(name);
  }

  /** The request for the router's revision, if the folder has it. */
  pinned(request: string): string {
    const revision = this.library.get(request)?.revision;
    if (revision === undefined || !this.files.has(request) || isProtocolModule(request)) return request;
    if (this.files.revisionsOf(request).includes(revision)) return `${request}@${revision}`;
    this.otherRevisions.add(request);
    return request;
  }

  /** The modules that deviate these, what they import, and so on. */
  deviationsOf(requests: readonly string[]): string[] {
    const seen = new Set<string>();
    const found: string[] = [];
    for (let count = -1; count < found.length;) {
      count = found.length;
      for (const { main } of this.load([...requests, ...found].map((each) => this.pinned(each))).modules) {
        for (const name of isProtocolModule(main.name)
          ? []
          : (this.library.get(main.name)?.deviations ?? [])) {
          if (!seen.has(name) && this.isUsable(name)) found.push(name);
          seen.add(name);
        }
      }
    }
    return found;
  }

  /** Those that the router has and the files define. */
  featuresOf({ modules }: SchemaSource): Features {
    return Object.fromEntries(
      modules.flatMap((module) => {
        const { name } = module.main;
        const listed = this.library.get(name);
        if (!listed || isProtocolModule(name)) return [];
        const defined = filesOf(module).flatMap((file) => substatements(file, 'feature'));
        return [[name, listed.features.filter((each) => defined.some(({ argument }) => argument === each))]];
      }),
    );
  }

  private isUsable(name: string): boolean {
    if (this.leftOut.has(name)) return false;
    try {
      // A name with a slash would be taken for a path.
      if (!/^[\w.-]+$/.test(name) || /\.yang$/i.test(name))
        throw new SchemaError('this is no name of a module');
      // Some routers list submodules, which come with their module.
      if (this.files.find(name, undefined)?.statement.keyword === 'submodule') return false;
      const module = this.load([this.pinned(name)]).modules.at(-1);
      return module !== undefined && !filesOf(module).some(changesProtocol);
    } catch (error) {
      if (!(error instanceof SchemaError)) throw error;
      this.leftOut.set(name, error.message);
      return false;
    }
  }
}

function filesOf({ main, submodules }: ModuleSource): Statement[] {
  return [main, ...submodules].map(({ statement }) => statement);
}

/** The router's deviations and augments of the publisher's modules describe the router's publisher, not this one. */
function changesProtocol(file: Statement): boolean {
  const prefixes = substatements(file, 'import')
    .filter(({ argument = '' }) => isProtocolModule(argument))
    .map((link) => `/${argumentOf(link, 'prefix') ?? ''}:`);
  return [...substatements(file, 'deviation'), ...substatements(file, 'augment')].some(({ argument = '' }) =>
    prefixes.some((prefix) => argument.trim().startsWith(prefix)),
  );
}
