/** Module prefixes, for member names and identities in RFC 7951 JSON. */
export const SN = 'ietf-subscribed-notifications:';
export const YP = 'ietf-yang-push:';
export const RECEIVERS = 'ietf-subscribed-notif-receivers:';
export const UDP_NOTIF = 'ietf-udp-notif-transport:';
export const ENVELOPE = 'ietf-yp-notification:';
export const RESTCONF_URI = 'ietf-restconf-subscribed-notifications:uri';
export const PUBLISHER_IDS = 'ietf-distributed-notif:message-publisher-id';
