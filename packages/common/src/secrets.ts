const SECRET_NAME = /pass(word|wd|phrase)|secret|(^|[-:])(key|psk|token)(-?(string|data|value))?$|keystring/;

/** Whether a leaf's name says that it holds a secret. Few modules mark theirs. */
export function namesSecret(name: string): boolean {
  return SECRET_NAME.test(name);
}

/** A copy of JSON for a log: without the values of secret members, or of edits whose `path` or `target` is one. */
export function withoutSecrets<Value extends object>(json: Value): Value {
  function hide(this: Partial<Record<string, unknown>>, name: string, value: unknown): unknown {
    const path = name === 'value' ? (this.path ?? this.target) : undefined;
    const leaf = typeof path === 'string' ? path.slice(path.lastIndexOf('/') + 1) : name;
    return typeof value === 'string' && namesSecret(leaf) ? '(not shown)' : value;
  }
  return JSON.parse(JSON.stringify(json, hide)) as Value;
}
