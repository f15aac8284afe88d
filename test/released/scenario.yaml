description: Most of what a scenario of release 0.1.0 can say
to: 127.0.0.1:10003
duration: 3s
seed: 7
clock: virtual
start: '2026-01-01T00:00:00Z'
burst: true
envelope: true
pool: { workers: 0 }
egress: { rate: 100mbit }
limits: { maxSubscriptions: 10 }
udp: { maxSegmentSize: 1200 }
faults: { loss: 0.1, duplication: 0.1 }
groups:
  - name: edge
    devices: 2
    initial: 1
    interfaces: 2
    period: 1s
    behaviours:
      - name: link-flaps
        options: { interval: 20s }
  - name: core
    devices: 1
    address: 127.2.0.0/24
    encoding: cbor
    yang: { modules: [ietf-interfaces, iana-if-type] }
    streams: [{ name: audit, description: Logins, logSize: 8 }]
    data:
      ietf-interfaces:interfaces:
        interface:
          - { name: eth0, type: 'iana-if-type:ethernetCsmacd', oper-status: up }
    rates:
      /ietf-interfaces:interfaces/interface=eth0/statistics/in-octets: 1000
    behaviours: []
timeline:
  - { at: 500ms, over: 500ms, group: edge, ramp: { devices: 2 } }
  - { at: 1s, group: core, period: 500ms }
  - { at: 1500ms, devices: [edge-1], reboot: { downtime: 500ms } }
  - at: 2s
    group: core
    edit:
      - { operation: merge, target: '/ietf-interfaces:interfaces/interface=eth0/oper-status', value: down }
  - at: 2s
    group: core
    configure:
      ietf-interfaces:interfaces:
        interface: [{ name: eth0, description: uplink }]
  - at: 2s
    group: core
    emit:
      notification: /ietf-netconf-notifications:netconf-session-start
      value: { username: ops, session-id: 1 }
      stream: audit
