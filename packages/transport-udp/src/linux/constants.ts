// From the Linux socket headers.

export const AF_INET = 2;
export const AF_INET6 = 10;
export const SOCK_DGRAM = 2;
export const SOCK_NONBLOCK = 0x800;
export const SOCK_CLOEXEC = 0x80000;
export const MSG_ERRQUEUE = 0x2000;

export const SOL_SOCKET = 1;
export const SO_REUSEADDR = 2;
export const SO_SNDBUF = 7;
export const SO_RCVBUF = 8;
export const SO_REUSEPORT = 15;
export const SO_BINDTODEVICE = 25;
export const SO_RCVBUFFORCE = 33;
export const SO_MEMINFO = 55;

export const SOL_UDP = 17;
export const UDP_SEGMENT = 103;
export const UDP_GRO = 104;
/** The most datagrams that every kernel takes in one UDP_SEGMENT send. */
export const UDP_MAX_SEGMENTS = 64;

/** The options that both IP versions have, under different numbers. */
export const IP_OPTIONS = {
  4: { level: 0, trafficClass: 1, packetInfo: 8, mtuDiscover: 10, receiveErrors: 11, anySource: 19 },
  6: { level: 41, trafficClass: 67, packetInfo: 50, mtuDiscover: 23, receiveErrors: 25, anySource: 78 },
} as const;
export const IP_PMTUDISC_DO = 2;
export const IPV6_V6ONLY = 26;
