export { PUBLISHER_IDS, SN, YP } from '@yangcast/workers';

/** Module prefixes, for member names and identities in RFC 7951 JSON. */
export const RECEIVERS = 'ietf-subscribed-notif-receivers:';
export const UDP_NOTIF = 'ietf-udp-notif-transport:';
export const ENVELOPE = 'ietf-yp-notification:';
export const RESTCONF_URI = 'ietf-restconf-subscribed-notifications:uri';
