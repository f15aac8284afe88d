import { DataError, type XmlElement } from '@yangcast/yang';
import { exists } from '../data/lookup.js';
import { inSlices } from '../data/slices.js';
import { parametersOf, required, wordOf } from '../data/xml.js';
import { ProtocolError } from '../protocol-error.js';
import { ConfigReader, type DefaultOperation } from './config-reader.js';
import { checkRunning, datastoreIn, OK, type Caller, type Reply } from './operation.js';

const DEFAULT_OPERATIONS = ['merge', 'replace', 'none'] as const;

/** Every edit is all or nothing, which satisfies both error options on offer. */
export function editConfig(request: XmlElement, caller: Caller): Promise<Reply> {
  const given = parametersOf(request, [
    'target',
    'default-operation',
    'test-option',
    'error-option',
    'config',
  ]);
  checkRunning(given.target, 'target');
  wordOf(given['test-option'], ['test-then-set', 'set']);
  wordOf(given['error-option'], ['stop-on-error', 'rollback-on-error']);
  return write(given.config, wordOf(given['default-operation'], DEFAULT_OPERATIONS), caller);
}

export function editData(request: XmlElement, caller: Caller): Promise<Reply> {
  const given = parametersOf(request, ['datastore', 'default-operation', 'config']);
  datastoreIn(given.datastore, ['running']);
  return write(given.config, wordOf(given['default-operation'], DEFAULT_OPERATIONS), caller);
}

export function copyConfig(request: XmlElement, caller: Caller): Promise<Reply> {
  const { target, source } = parametersOf(request, ['target', 'source']);
  checkRunning(target, 'target');
  return write(parametersOf(required(source, 'source'), ['config']).config, 'replace', caller);
}

export async function lock(request: XmlElement, { running, session }: Caller): Promise<Reply> {
  checkRunning(parametersOf(request, ['target']).target, 'target');
  await running.acquire(session.id);
  return OK;
}

export async function unlock(request: XmlElement, { running, session }: Caller): Promise<Reply> {
  checkRunning(parametersOf(request, ['target']).target, 'target');
  if (await running.release(session.id)) return OK;
  throw new ProtocolError('operation-failed', 'this session does not hold the lock on running');
}

async function write(
  config: XmlElement | undefined,
  operation: DefaultOperation,
  { device, session, running }: Caller,
): Promise<Reply> {
  const { edits, mustExist } = await inSlices(
    ConfigReader.read(device.schema, required(config, 'config'), operation),
  );
  await running.write(session, async () => {
    for (const path of mustExist) {
      if (!(await exists(session, device.schema, path)))
        throw new DataError(
          'data-missing',
          "does not exist, and the operation 'none' does not create it",
          path,
        );
    }
    return edits;
  });
  return OK;
}
