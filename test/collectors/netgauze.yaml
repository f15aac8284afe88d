logging:
  level: warn
# NetGauze insists on somewhere to push its own metrics. Nothing needs to listen there.
telemetry:
  url: http://127.0.0.1:4317
  id: netgauze
udp_notif:
  listeners:
    - address: 127.0.0.1:10003
  cache_location: schemas
  netconf:
    username: collector
    private_key_path: collector
    port: 8300
  publishers:
    main:
      endpoints:
        kafka: !TelemetryKafkaJson
          topic: telemetry
          writer_id: netgauze
          producer_config:
            bootstrap.servers: 127.0.0.1:9092
