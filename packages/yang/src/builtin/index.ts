import type { Statement } from '../schema/statement.js';
import { accessControl } from './access-control.js';
import { notificationCapabilities, systemCapabilities, transportCapabilities } from './capabilities.js';
import { inetTypes, yangTypes } from './common-types.js';
import { notificationEnvelope, observation, structureExtension } from './envelope.js';
import { ianaInterfaceTypes, interfaces, networkInstances } from './interfaces.js';
import { netconfMonitoring } from './netconf-monitoring.js';
import { netconfNmda, origin, withDefaults, yangMetadata } from './netconf-nmda.js';
import { eventNotifications, eventStreams, netconfNotifications } from './netconf-notifications.js';
import { netconf } from './netconf.js';
import { restconf, restconfMonitoring, restconfSubscribedNotifications } from './restconf.js';
import { subscribedNotifications } from './subscribed-notifications.js';
import { cryptoTypes, keystore, tlsClient, tlsCommon, truststore } from './tls.js';
import {
  distributedNotif,
  notifReceivers,
  plainUdpNotifTransport,
  udpClient,
  udpNotifTransport,
} from './udp-notif.js';
import { yangPushRevision, yangRevisions, yangSemver } from './versioning.js';
import { datastores, yangLibrary, yangLibraryAugmentedBy, yangLibrarySemver } from './yang-library.js';
import { yangPatch, yangPush } from './yang-push.js';

/**
 * The names, keys and types of the standard nodes that a publisher implements, imports first. Each stands in
 * for the official module until one of the same name is found on the user's path.
 */
export const BUILTIN_MODULES: readonly Statement[] = [
  yangTypes,
  inetTypes,
  yangRevisions,
  yangSemver,
  structureExtension,
  datastores,
  yangLibrary,
  yangLibraryAugmentedBy,
  yangLibrarySemver,
  accessControl,
  netconf,
  yangMetadata,
  origin,
  withDefaults,
  netconfNmda,
  netconfNotifications,
  eventNotifications,
  eventStreams,
  netconfMonitoring,
  restconf,
  restconfMonitoring,
  interfaces,
  ianaInterfaceTypes,
  networkInstances,
  subscribedNotifications,
  restconfSubscribedNotifications,
  yangPatch,
  yangPush,
  cryptoTypes,
  keystore,
  truststore,
  tlsCommon,
  tlsClient,
  udpClient,
  notifReceivers,
  udpNotifTransport,
  distributedNotif,
  systemCapabilities,
  notificationCapabilities,
  transportCapabilities,
  yangPushRevision,
  notificationEnvelope,
  observation,
];

const TLS_MODULES = [cryptoTypes, keystore, truststore, tlsCommon, tlsClient];

/** The same with nothing that needs the TLS modules, of which a device may have drafts of its own. */
export const BUILTIN_MODULES_WITHOUT_TLS: readonly Statement[] = BUILTIN_MODULES.filter(
  (module) => !TLS_MODULES.includes(module),
).map((module) => (module === udpNotifTransport ? plainUdpNotifTransport : module));
