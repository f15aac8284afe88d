import { randomUUID } from 'node:crypto';
import { formatEndpoint } from '@yangcast/common';
import type { DataTree, Publisher } from '@yangcast/engine';
import type { Management, ServeOptions, StateDirectory, User } from '@yangcast/management';
import { messageOf, ScenarioError } from '../errors.js';
import { readText } from '../files/read-text.js';
import { destinationsOf } from '../fleet/configuration.js';
import type { Member } from '../fleet/fleet.js';
import { deviceName, type Group } from '../fleet/group.js';
import { blaming } from '../scenario/origin.js';
import type { ScenarioManagement } from '../scenario/scenario.js';
import type { DryRun } from './dry-run.js';

/** NETCONF and RESTCONF as a scenario wants them, and the state that earlier runs left. */
export interface ManagementPlan {
  /** Warnings that do not stop the run. */
  readonly notes: readonly string[];
  readonly storedConfig: (device: string) => DataTree | undefined;
  readonly serve: (
    publisher: Publisher,
    members: readonly Member[],
    onWarning: (message: string) => void,
  ) => Promise<Management | undefined>;
}

interface ManagementContext {
  readonly password: string | undefined;
  /** Leaves the ports free, needs no password and makes no folder. */
  readonly checkOnly: boolean;
  /** The address of a device that will run here. */
  readonly address: string | undefined;
}

const UNMANAGED: ManagementPlan = {
  notes: [],
  storedConfig: () => undefined,
  serve: () => Promise.resolve(undefined),
};

/** Comes last in planning, since it may create the state directory. */
export async function planManagement(
  dryRun: DryRun,
  groups: readonly Group[],
  context: ManagementContext,
): Promise<ManagementPlan> {
  const { scenario } = dryRun;
  const { management = {} } = scenario;
  const servers = await blaming(scenario, ['management'], () => serverOptions(management, context));
  if (!servers && management.state === undefined) return UNMANAGED;
  const { openStateDirectory, serve } = await import('@yangcast/management');
  if (servers && context.checkOnly) {
    const users = servers.users.map((user) => ({ ...user, password: user.password ?? randomUUID() }));
    await (await serve(dryRun.publisher, { netconf: { port: 0 }, users })).close();
  } else if (servers) {
    const device = await dryRun.publisher.addDevice({ name: 'server', address: context.address });
    await (await serve(dryRun.publisher, servers)).close();
    await device.remove();
  }
  const state =
    management.state === undefined || context.checkOnly
      ? undefined
      : await openStateDirectory(management.state);
  const notes = state ? await tryStoredConfigs(dryRun, groups, state) : [];
  return {
    notes,
    storedConfig: (device) => state?.configOf(device),
    serve: async (publisher, members, onWarning) => {
      if (!servers) return undefined;
      const expectedAddresses = members.flatMap(({ group, offset }) => group.addresses?.at(offset) ?? []);
      return serve(publisher, { ...servers, state, onWarning, expectedAddresses });
    },
  };
}

function serverOptions(management: ScenarioManagement, context: ManagementContext): ServeOptions | undefined {
  const { netconf, restconf, user, authorizedKeys } = management;
  if (netconf === undefined && restconf === undefined) {
    if ((user ?? authorizedKeys) === undefined) return undefined;
    throw new ScenarioError('a user needs a server to log in to: add --netconf PORT or --restconf PORT');
  }
  if (netconf === restconf) throw new ScenarioError('NETCONF and RESTCONF cannot share a port');
  return {
    netconf: netconf === undefined ? undefined : { port: netconf },
    restconf: restconf === undefined ? undefined : { port: restconf },
    users: [userOf(management, context)],
  };
}

function userOf(
  { user: name, authorizedKeys: keyFile, restconf }: ScenarioManagement,
  context: ManagementContext,
): User {
  if (name === undefined) throw new ScenarioError('a server needs --user NAME: there is no default login');
  const password = context.password === '' ? undefined : context.password;
  if (password === undefined && !context.checkOnly && (keyFile === undefined || restconf !== undefined)) {
    const otherWay = restconf === undefined ? ', or give --authorized-keys FILE' : '';
    throw new ScenarioError(`the user ${name} needs a password: set YANGCAST_PASSWORD${otherWay}`);
  }
  return {
    name,
    password,
    authorizedKeys: keyFile === undefined ? undefined : readText(keyFile).split('\n'),
  };
}

/** Checks the stored configurations. Returns a warning for each of their receivers that is not `to`. */
async function tryStoredConfigs(
  dryRun: DryRun,
  groups: readonly Group[],
  state: StateDirectory,
): Promise<string[]> {
  const { to } = dryRun.settings;
  const notes = new Set<string>();
  for (const group of groups) {
    for (let offset = 0; offset < group.size; offset++) {
      const name = deviceName(group, offset);
      const config = state.configOf(name);
      if (!config) continue;
      await dryRun
        .tryDevice({ yang: group.image.yang, streams: group.streams, config })
        .catch((error: unknown) => {
          throw new ScenarioError(
            `${state.path}: the stored configuration of ${name} does not fit: ${messageOf(error)}`,
          );
        });
      for (const { host, port } of destinationsOf(config)) {
        if (!to || (host === to.host && port === to.port)) continue;
        notes.add(
          `the configuration stored in ${state.path} sends to ${formatEndpoint(host, port)}, whatever --to says`,
        );
      }
    }
  }
  return [...notes];
}
