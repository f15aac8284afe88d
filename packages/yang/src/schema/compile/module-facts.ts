import type { ModuleSource, SourceFile } from '../load/source.js';
import type { Module, ModuleText } from '../model.js';
import type { Statement } from '../statement.js';
import { all, argumentOf, splitName } from '../syntax/substatements.js';

/** A module while the compiler still learns about it. */
export interface MutableModule extends Module {
  implemented: boolean;
  readonly features: string[];
  readonly deviatedBy: string[];
  readonly augmentedBy: string[];
}

/** The drafts have moved and renamed this extension several times. */
const REVISION_LABEL = /^ietf-yang-(?:revisions|semver):(?:revision-label|label|version)$/;
const OPENCONFIG_VERSION = /^openconfig-extensions:openconfig-version$/;

/** What a module's header says. */
export function describeModule({ main, submodules, requested }: ModuleSource): MutableModule {
  const { statement } = main;
  const imports = [main, ...submodules].flatMap((file) => all(file.statement, 'import'));
  return {
    ...describeText(main),
    namespace: argumentOf(statement, 'namespace') ?? '',
    prefix: argumentOf(statement, 'prefix') ?? '',
    yangVersion: argumentOf(statement, 'yang-version') === '1.1' ? '1.1' : '1',
    implemented: requested,
    features: [],
    submodules: submodules.map(describeText),
    revisions: historyOf(main),
    imports: [...new Set(imports.map(({ argument = '' }) => argument))],
    deviatedBy: [],
    augmentedBy: [],
  };
}

const DATA =
  /^(?:container|list|leaf|leaf-list|any(?:data|xml)|choice|uses|augment|deviation|rpc|notification)$/;

/** Whether implementing a module with these top-level statements would change the schema tree. */
export function definesData(body: readonly Statement[]): boolean {
  return body.some(({ keyword }) => DATA.test(keyword));
}

function describeText(file: SourceFile): ModuleText {
  const { name, revision, text, statement } = file;
  const version = historyOf(file)[0]?.version ?? extensionArgument(file, statement, OPENCONFIG_VERSION);
  return { name, revision, version, text };
}

function historyOf(file: SourceFile): Module['revisions'] {
  return all(file.statement, 'revision')
    .map((revision) => ({
      date: revision.argument ?? '',
      version:
        extensionArgument(file, revision, REVISION_LABEL) ??
        (revision.argument === file.revision
          ? extensionArgument(file, file.statement, OPENCONFIG_VERSION)
          : undefined),
    }))
    .sort((a, b) => Number(a.date < b.date) - Number(a.date > b.date));
}

function extensionArgument(file: SourceFile, parent: Statement, qualifiedName: RegExp): string | undefined {
  return parent.children.find(({ keyword }) => {
    const [prefix, name] = splitName(keyword);
    if (prefix === '') return false;
    const link = all(file.statement, 'import').find((each) => argumentOf(each, 'prefix') === prefix);
    return qualifiedName.test(`${link?.argument ?? file.name}:${name}`);
  })?.argument;
}
