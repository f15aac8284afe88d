import type { TransportFeatures } from '../device-model.js';

export const FULL_TRANSPORT: TransportFeatures = { dscp: true, sourceInterface: true, vrf: true, dtls: true };
export const BARE_TRANSPORT: TransportFeatures = {
  dscp: false,
  sourceInterface: false,
  vrf: false,
  dtls: false,
};

export function moduleText(name: string, body: string): string {
  return `module ${name} { yang-version 1.1; namespace "urn:example:${name}"; prefix ${name}; ${body} }`;
}

/** A versioned module with a submodule, and a module without a revision that deviates it. */
export const FAN_OPTIONS = {
  modules: ['fans', 'quirks'],
  features: { fans: ['turbo'] },
  texts: [
    moduleText(
      'fans',
      `import ietf-yang-semver { prefix ysv; }
       import ietf-yang-types { prefix yang; }
       include blades;
       revision 2024-05-01 { ysv:version 2.3.1; }
       feature turbo;
       feature silent;
       container fans {
         list fan {
           key name;
           leaf name { type string; }
           leaf colour { type string; }
           leaf target { type uint16; }
           container totals { config false; container turns { leaf left { type yang:counter64; } } }
           container health { config false; leaf speed { type uint16; } leaf stalls { type yang:counter32; } }
         }
       }`,
    ),
    'submodule blades { yang-version 1.1; belongs-to fans { prefix fans; } revision 2024-04-01; }',
    moduleText(
      'quirks',
      'import fans { prefix f; } deviation /f:fans/f:fan/f:colour { deviate not-supported; }',
    ),
  ],
};
