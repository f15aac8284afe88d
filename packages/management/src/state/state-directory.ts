import { createHash } from 'node:crypto';
import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { mkdir } from 'node:fs/promises';
import { join, resolve } from 'node:path';
import { asError } from '@yangcast/common';
import type { DataTree } from '@yangcast/engine';
import { decodeText, isJsonObject, parseJson } from '@yangcast/yang';
import { writeAtomically } from './atomic-write.js';
import { lockDirectory } from './directory-lock.js';

const FORMAT = '1';
const DEVICES = 'devices';

/** A state directory that cannot be used. The message names the file, which is left as it is. */
export class StateError extends Error {
  override readonly name = 'StateError';
}

/** What outlasts a restart: host keys, and the running configuration of each device that a client has edited. */
export interface StateDirectory {
  readonly path: string;
  /** The device's whole running configuration, for `addDevice({ config })`. Undefined if none is stored. */
  configOf(deviceName: string): DataTree | undefined;
}

/**
 * Creates the directory if need be, and reads all of it. Other processes are refused until this one ends, or closes
 * the servers that it gives the directory to.
 */
export async function openStateDirectory(path: string): Promise<StateDirectory> {
  const root = resolve(path);
  const formatFile = join(root, 'format');
  let unlock: (() => void) | undefined;
  try {
    await mkdir(root, { recursive: true, mode: 0o700 });
    unlock = lock(root);
    const format = existsSync(formatFile) ? readText(formatFile).trim() : undefined;
    if (format !== undefined && format !== FORMAT)
      throw new StateError(
        `${formatFile} says ${JSON.stringify(format.slice(0, 20))}, but this version reads format ${FORMAT}`,
      );
    await mkdir(join(root, DEVICES), { recursive: true, mode: 0o700 });
    if (format === undefined) await writeAtomically(formatFile, `${FORMAT}\n`);
    const files = readdirSync(join(root, DEVICES)).filter((name) => /^[^.].*\.json$/.test(name));
    return new StateFiles(root, new Map(files.map((name) => readDevice(join(root, DEVICES), name))), unlock);
  } catch (error) {
    unlock?.();
    if (error instanceof StateError) throw error;
    throw new StateError(`${root} cannot be used as a state directory: ${asError(error).message}`, {
      cause: error,
    });
  }
}

export class StateFiles implements StateDirectory {
  constructor(
    readonly path: string,
    /** JSON by device name. */
    private readonly configs: Map<string, string>,
    /** Ends the lock that was taken on opening. */
    private unlock: (() => void) | undefined,
  ) {}

  /** Keeps other processes out until the function that it gives is called. */
  hold(): () => void {
    const unlock = this.unlock ?? lock(this.path);
    this.unlock = undefined;
    return unlock;
  }

  configOf(deviceName: string): DataTree | undefined {
    const text = this.configs.get(deviceName);
    return text === undefined ? undefined : (JSON.parse(text) as DataTree);
  }

  async storeConfig(device: string, running: DataTree): Promise<void> {
    const text = `${JSON.stringify({ device, running }, undefined, 2)}\n`;
    await writeAtomically(join(this.path, DEVICES, fileNameOf(device)), text);
    this.configs.set(device, JSON.stringify(running));
  }

  /** The text of a file that is created once. `check` throws if it is damaged. */
  async keep(
    name: string,
    create: () => string | Promise<string>,
    check: (text: string) => unknown,
  ): Promise<string> {
    const file = join(this.path, name);
    if (!existsSync(file)) await writeAtomically(file, await create());
    try {
      const text = readText(file);
      check(text);
      return text;
    } catch (error) {
      throw damaged(file, error);
    }
  }
}

function lock(root: string): () => void {
  const unlock = lockDirectory(root);
  if (unlock) return unlock;
  throw new StateError(`another process is using the state directory ${root}: stop it, or choose another`);
}

/** The digest tells apart names that differ only in case, or in characters that a file name cannot have. */
function fileNameOf(device: string): string {
  const digest = createHash('sha256').update(device).digest('hex');
  return `${device.replace(/[^\w-]/g, '_').slice(0, 64)}.${digest.slice(0, 16)}.json`;
}

function readDevice(folder: string, name: string): [device: string, running: string] {
  const file = join(folder, name);
  try {
    const json = parseJson(readText(file));
    if (!isJsonObject(json) || typeof json.device !== 'string' || !isJsonObject(json.running))
      throw new Error('it needs the members "device" and "running"');
    if (name !== fileNameOf(json.device))
      throw new Error(`the file of device '${json.device}' must be named ${fileNameOf(json.device)}`);
    return [json.device, JSON.stringify(json.running)];
  } catch (error) {
    throw damaged(file, error);
  }
}

function readText(file: string): string {
  return decodeText(readFileSync(file), file);
}

function damaged(file: string, cause: unknown): StateError {
  return new StateError(
    `${file} is damaged: ${asError(cause).message}. Mend it, or move it away to start afresh`,
    {
      cause,
    },
  );
}
