# The default subscriptions without the one on the NETCONF stream, whose notifications NetGauze cannot decode.
ietf-subscribed-notifications:subscriptions:
  subscription:
    - id: 1
      ietf-yang-push:datastore: ietf-datastores:operational
      ietf-yang-push:datastore-xpath-filter: /ietf-interfaces:interfaces
      ietf-yang-push:periodic: { period: 100 }
    - id: 2
      ietf-yang-push:datastore: ietf-datastores:operational
      ietf-yang-push:datastore-xpath-filter: /ietf-interfaces:interfaces/interface/oper-status
      ietf-yang-push:on-change: {}
