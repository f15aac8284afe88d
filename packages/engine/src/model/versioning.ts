// draft-ietf-netconf-yang-notifications-versioning: subscriptions that name the module versions they carry.

import type { JsonObject, Module } from '@yangcast/yang';
import type { DeviceModel } from './device-model.js';
import { SUBSCRIPTIONS_MODULE } from './publisher-modules.js';
import { isCompatible, semverOf } from './semver.js';
import { SPELLINGS, VERSIONING_MODULE } from './versioning-spelling.js';

/** A subscription's demand on one module: an exact revision, a compatible version, or both. */
export interface ModulePin {
  readonly module: string;
  readonly revision: string | undefined;
  readonly version: string | undefined;
}

export interface BrokenPin {
  /** The error identity, as `module:name`. */
  readonly reason: string;
  readonly message: string;
}

function qualified(name: string): string {
  return `${VERSIONING_MODULE}:${name}`;
}

/** The pins of a configured subscription or an RPC's input, which the schema has already accepted. */
export function readPins(model: DeviceModel, subscription: JsonObject): readonly ModulePin[] {
  // A dynamic subscription keeps its spelling through an upgrade to another draft.
  const versioning = [model.versioning, ...SPELLINGS].find(
    ({ pinList }) => qualified(pinList) in subscription,
  );
  if (!versioning) return [];
  const entries = subscription[qualified(versioning.pinList)] as readonly JsonObject[];
  return entries.map((entry) => ({
    module: textOf(entry, versioning.nameLeaf) ?? '',
    revision: textOf(entry, 'revision'),
    version: textOf(entry, versioning.versionLeaf),
  }));
}

function textOf(entry: JsonObject, name: string): string | undefined {
  const value = entry[name] ?? entry[qualified(name)];
  return typeof value === 'string' ? value : undefined;
}

/** The first pin that the model does not satisfy (§2). */
export function checkPins(model: DeviceModel, pins: readonly ModulePin[]): BrokenPin | undefined {
  for (const pin of pins) {
    const module = model.schema.modules.get(pin.module);
    if (module?.implemented && satisfies(module, pin)) continue;
    const message = module?.implemented
      ? `${pin.module} has ${describe(module)}, which does not satisfy ${describe(pin)}`
      : `${pin.module} is not implemented`;
    return { reason: qualified(errorFor(model, pin)), message };
  }
  return undefined;
}

function satisfies(module: Module, { revision, version }: ModulePin): boolean {
  if (revision !== undefined && revision !== module.revision) return false;
  return version === undefined || (module.version !== undefined && isCompatible(module.version, version));
}

function errorFor({ versioning }: DeviceModel, { revision, version }: ModulePin): string {
  if (version === undefined) return 'revision-unsupported';
  return revision === undefined ? versioning.versionUnsupported : versioning.incompatible;
}

function describe({ revision, version }: Pick<ModulePin, 'revision' | 'version'>): string {
  const parts = [revision && `revision ${revision}`, version && `version ${version}`];
  return parts.filter(Boolean).join(' and ') || 'no revision';
}

/**
 * The reason itself if subscription-terminated may carry it, or else the nearest that it may. Draft -08 has
 * none for a broken pin; as a pin is part of the selection, that becomes `filter-unavailable`.
 */
export function terminationReason({ schema }: DeviceModel, reason: string): string {
  // What the filter selected has left the schema.
  if (reason === 'ietf-yang-push:unchanging-selection') return `${SUBSCRIPTIONS_MODULE}:filter-unavailable`;
  const base = schema.identities.get(`${SUBSCRIPTIONS_MODULE}:subscription-terminated-reason`);
  if (base && schema.identities.get(reason)?.ancestors.has(base)) return reason;
  const aboutSelection =
    reason.startsWith(qualified('')) || reason === `${SUBSCRIPTIONS_MODULE}:filter-unsupported`;
  return `${SUBSCRIPTIONS_MODULE}:${aboutSelection ? 'filter-unavailable' : 'no-such-subscription'}`;
}

/**
 * The members that subscription-started and -modified gain (§3). An entry must have a revision, so a module
 * without one is left out. Collectors need the list: if it would be empty, it names the notification's module.
 */
export function versionMembers(model: DeviceModel, moduleNames: readonly string[]): JsonObject {
  const entries = [...new Set(moduleNames)].flatMap((name) => versionEntry(model, name));
  return {
    [qualified('module-version')]: entries.length > 0 ? entries : versionEntry(model, SUBSCRIPTIONS_MODULE),
    [qualified('yang-library-content-id')]: model.contentId,
  };
}

function versionEntry({ schema, versioning }: DeviceModel, name: string): JsonObject[] {
  const module = schema.modules.get(name);
  if (module?.revision === undefined) return [];
  const version = semverOf(module);
  return [
    {
      [versioning.nameLeaf]: name,
      revision: module.revision,
      ...(version && { [versioning.versionLeaf]: version }),
    },
  ];
}
