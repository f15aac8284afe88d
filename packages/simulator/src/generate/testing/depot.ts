/** A module with every kind of constraint that generated data must meet. */
export const DEPOT = `module depot {
  yang-version 1.1; namespace "urn:test:depot"; prefix d;
  import ietf-inet-types { prefix inet; }
  import ietf-yang-types { prefix yang; }
  identity vehicle; identity van { base vehicle; } identity lorry { base vehicle; }

  container routes {
    list route {
      key "dock";
      leaf dock { type leafref { path "/docks/dock/name"; } }
      leaf bay { mandatory true; type leafref { path "/docks/dock[name = current()/../dock]/bay/number"; } }
    }
  }
  container docks {
    list dock {
      key name;
      unique "config/badge";
      leaf name { type leafref { path "../config/name"; } }
      container config {
        leaf name { type string { length 3..6; pattern '[A-Z]{2}[0-9]+'; } }
        leaf badge { type uint8 { range "7 | 20..22 | 200..max"; } }
        leaf kind { type identityref { base vehicle; } }
        leaf address { type inet:ip-address; }
      }
      container state {
        config false;
        leaf name { type string; }
        leaf badge { type uint8; }
        leaf in-octets { type yang:counter64; }
        leaf in-pkts { type yang:counter64; }
        leaf in-unicast-pkts { type yang:counter64; }
        leaf in-errors { type yang:counter32; }
        leaf last-change { type yang:date-and-time; }
      }
      leaf axles { when "derived-from-or-self(../config/kind, 'lorry')"; mandatory true; type uint8; }
      leaf never { when "../config/badge = 1"; type string; }
      leaf impossible { type uint8; must ". > 255"; }
      container limits {
        must "low < high";
        leaf low { type decimal64 { fraction-digits 3; range "-5..5"; } }
        leaf high { type int64; }
      }
      choice power { mandatory true; leaf mains { type empty; } case stored { leaf cells { type uint8; } leaf volts { type uint8; } } }
      list bay { key number; min-elements 3; leaf number { type uint16; } }
      leaf-list tag { max-elements 1; type string { pattern '[a-c]+'; pattern '.*b.*c'; pattern 'a.*' { modifier invert-match; } } }
      leaf old { status deprecated; type string; }
    }
  }
  container flags { list flag { key on; leaf on { type boolean; } } }
  container log { config false; list line { leaf data { type binary { length 3; } } leaf marks { type bits { bit a; bit b; } } } }
}`;
