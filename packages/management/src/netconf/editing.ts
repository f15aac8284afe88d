import { DataError, type XmlElement } from '@yangcast/yang';
import { exists } from '../data/lookup.js';
import { inSlices } from '../data/slices.js';
import { parametersOf, required, wordOf } from '../data/xml.js';
import type { ConfigurationDatastore, Prepare } from '../datastores/configuration.js';
import { ProtocolError } from '../protocol-error.js';
import { ConfigReader, type DefaultOperation } from './config-reader.js';
import { choiceIn, configurationIn, datastoreIn, OK, type Caller, type Reply } from './operation.js';
import { defaultsMode } from './retrieval.js';

const DEFAULT_OPERATIONS = ['merge', 'replace', 'none'] as const;

/** Every edit is all or nothing, which satisfies both error options on offer. Even `set` leaves running valid. */
export async function editConfig(request: XmlElement, caller: Caller): Promise<Reply> {
  const given = parametersOf(request, [
    'target',
    'default-operation',
    'test-option',
    'error-option',
    'config',
  ]);
  const target = configurationIn(given.target, 'target', caller);
  const test = wordOf(given['test-option'], ['test-then-set', 'set', 'test-only']);
  wordOf(given['error-option'], ['stop-on-error', 'rollback-on-error']);
  const operation = wordOf(given['default-operation'], DEFAULT_OPERATIONS);
  const edits = await readEdits(given.config, operation, target, caller);
  await (test === 'test-only'
    ? target.validate(caller.session, edits, true)
    : target.write(caller.session, edits));
  return OK;
}

export async function editData(request: XmlElement, caller: Caller): Promise<Reply> {
  const given = parametersOf(request, ['datastore', 'default-operation', 'config']);
  const target = caller[datastoreIn(given.datastore, ['running', 'candidate'])];
  const operation = wordOf(given['default-operation'], DEFAULT_OPERATIONS);
  await target.write(caller.session, await readEdits(given.config, operation, target, caller));
  return OK;
}

export async function copyConfig(request: XmlElement, caller: Caller): Promise<Reply> {
  const { session, candidate } = caller;
  const given = parametersOf(request, ['target', 'source', 'with-defaults']);
  const target = configurationIn(given.target, 'target', caller);
  // RFC 6243 §4.5.1: the mode matters only to a target that is no datastore.
  defaultsMode(given['with-defaults']);
  const choice = choiceIn(given.source, 'source');
  if (choice.name === 'config') {
    await target.write(session, await readEdits(choice, 'replace', target, caller));
    return OK;
  }
  const source = configurationIn(given.source, 'source', caller);
  if (source === target) throw new DataError('invalid-value', 'the source and the target are the same');
  if (target === candidate) await candidate.discard(session);
  else
    await target.write(session, async () => [
      { operation: 'replace', target: '/', value: await session.get(source.source) },
    ]);
  return OK;
}

export async function validate(request: XmlElement, caller: Caller): Promise<Reply> {
  const { session, running } = caller;
  const { source } = parametersOf(request, ['source']);
  const choice = choiceIn(source, 'source');
  if (choice.name === 'config')
    await running.validate(session, await readEdits(choice, 'replace', running, caller), 'all');
  else await configurationIn(source, 'source', caller).validate(session, () => [], 'all');
  return OK;
}

export async function commit(request: XmlElement, { candidate, session }: Caller): Promise<Reply> {
  parametersOf(request, []);
  await candidate.commit(session);
  return OK;
}

export async function discardChanges(request: XmlElement, { candidate, session }: Caller): Promise<Reply> {
  parametersOf(request, []);
  await candidate.discard(session);
  return OK;
}

export async function lock(request: XmlElement, caller: Caller): Promise<Reply> {
  await configurationIn(parametersOf(request, ['target']).target, 'target', caller).acquire(
    caller.session.id,
  );
  return OK;
}

export async function unlock(request: XmlElement, caller: Caller): Promise<Reply> {
  const target = configurationIn(parametersOf(request, ['target']).target, 'target', caller);
  if (await target.release(caller.session.id)) return OK;
  throw new ProtocolError('operation-failed', `this session does not hold the lock on ${target.name}`);
}

async function readEdits(
  config: XmlElement | undefined,
  operation: DefaultOperation,
  target: ConfigurationDatastore,
  { device, session }: Caller,
): Promise<Prepare> {
  const { edits, mustExist } = await inSlices(
    ConfigReader.read(device.schema, required(config, 'config'), operation),
  );
  return async () => {
    for (const path of mustExist) {
      if (!(await exists(session, device.schema, path, target.source)))
        throw new DataError(
          'data-missing',
          "does not exist, and the operation 'none' does not create it",
          path,
        );
    }
    return edits;
  };
}
