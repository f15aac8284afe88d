import { SchemaError } from '../../errors.js';
import type { Statement } from '../statement.js';
import { checkGrammar, isDocumentation } from '../syntax/grammar.js';
import { all } from '../syntax/substatements.js';

/** Everything that compiling needs, as plain data that can be sent to another thread. */
export interface SchemaSource {
  /** Imports first. */
  readonly modules: readonly ModuleSource[];
  /** The enabled features by module. A module that is not named has them all. */
  readonly features: ReadonlyMap<string, readonly string[]>;
  /** Whether plain integers that read like counters are counters too. */
  readonly plainCounters?: boolean | undefined;
  /** Lowers the limit on nodes and `uses`. */
  readonly maxNodes?: number | undefined;
}

export interface ModuleSource {
  readonly main: SourceFile;
  readonly submodules: readonly SourceFile[];
  /** Whether the user asked for it, or it is only imported. */
  readonly requested: boolean;
}

/** A module or submodule whose grammar has been checked. */
export interface SourceFile {
  readonly name: string;
  readonly revision: string | undefined;
  /** Without references, and with the descriptions of leaves only: documentation is half of a typical module. */
  readonly statement: Statement;
  readonly text: string;
}

export function toSourceFile(statement: Statement, text: string): SourceFile {
  if (statement.keyword !== 'module' && statement.keyword !== 'submodule') {
    throw new SchemaError(`expected "module" or "submodule", found "${statement.keyword}"`, statement);
  }
  const bare = withoutDocumentation(statement);
  checkGrammar(bare);
  const dates = all(statement, 'revision').map((revision) => revision.argument);
  return { name: statement.argument ?? '', revision: dates.sort().at(-1), statement: bare, text };
}

function withoutDocumentation({ keyword, argument, children, file, line }: Statement): Statement {
  const kept = children
    .filter((child) => !isDocumentation(child) || (keyword === 'leaf' && child.keyword === 'description'))
    .map(withoutDocumentation);
  return { keyword, argument, children: kept, file, line };
}
