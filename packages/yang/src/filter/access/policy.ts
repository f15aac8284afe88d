import { memo } from '@yangcast/common';
import type { Schema } from '../../schema/index.js';
import type { JsonObject } from '../../tree/index.js';
import { Names } from '../names.js';
import { RuleRights, UNRESTRICTED, type AccessRights } from './rights.js';
import { readConfiguration, type AccessConfiguration } from './rules.js';

/** One version of the access control configuration (RFC 8341). */
export class AccessPolicy {
  private readonly configuration: AccessConfiguration;
  private readonly rights = new Map<string, AccessRights>();

  /** `nacm` is the content of `ietf-netconf-acm:nacm`. Throws a DataError if a rule's path is malformed. */
  constructor(
    private readonly schema: Schema,
    nacm: JsonObject | undefined,
  ) {
    this.configuration = readConfiguration(nacm ?? {}, new Names(schema));
  }

  /** Users to whom the same rule-lists apply get the same object, unless a rule there names `$USER`. */
  rightsOf(user: string, externalGroups: readonly string[] = []): AccessRights {
    const { enabled, ruleLists, permitsByDefault } = this.configuration;
    if (!enabled) return UNRESTRICTED;
    const groups = this.groupsOf(user, externalGroups);
    // A user without groups is not in '*' either (§3.4.5, step 4).
    const lists = ruleLists.filter((list) =>
      list.groups.some((group) => (group === '*' ? groups.size > 0 : groups.has(group))),
    );
    const identity = JSON.stringify(lists.map((list) => [ruleLists.indexOf(list), list.namesUser && user]));
    return memo(this.rights, identity, () => {
      const rules = lists.flatMap((list) => list.rulesFor(user));
      return new RuleRights(this.schema, rules, permitsByDefault);
    });
  }

  private groupsOf(user: string, external: readonly string[]): Set<string> {
    const { usersByGroup, externalGroups } = this.configuration;
    const groups = new Set(externalGroups ? external : []);
    for (const [group, users] of usersByGroup) if (users.has(user)) groups.add(group);
    return groups;
  }
}
