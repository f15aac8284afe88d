description: More devices, and then a shorter period, to find where a collector starts to lose messages
duration: 4s
groups:
  - name: edge
    devices: 100
    initial: 10
    interfaces: 8
    period: 1s
    behaviours:
      - name: link-flaps
      - module: ./maintenance.js
        options: { everyMs: 1500 }
timeline:
  - { at: 1s, over: 1s, ramp: { devices: 100 } }
  - { at: 3s, period: 200ms }
