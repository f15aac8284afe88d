// YANG Semver, draft-ietf-netmod-yang-semver §4.3 and §4.4.

interface Semver {
  readonly major: number;
  readonly minor: number;
  readonly patch: number;
  readonly modifier: string | undefined;
}

const MAX_LENGTH = 128;
const SEMVER =
  /^(\d+)\.(\d+)\.(\d+)(?:_(compatible|non_compatible))?(?:-[A-Za-z\d.-]+)?(?:\+[A-Za-z\d.-]+)?$/;

/** Drops pre-release and build metadata, which no comparison may use. */
function parse(text: string): Semver | undefined {
  const match = text.length <= MAX_LENGTH ? SEMVER.exec(text) : null;
  if (!match) return undefined;
  return { major: Number(match[1]), minor: Number(match[2]), patch: Number(match[3]), modifier: match[4] };
}

/** A module's version, if it is a YANG Semver: older revision labels were free text. */
export function semverOf({ version }: { readonly version: string | undefined }): string | undefined {
  return version !== undefined && parse(version) ? version : undefined;
}

/** Whether `offered` is the version `wanted`, or a later one that is sure to be backwards-compatible with it. */
export function isCompatible(offered: string, wanted: string): boolean {
  const have = parse(offered);
  const want = parse(wanted);
  if (!have || have.major !== want?.major) return false;
  if (have.minor === want.minor && have.patch === want.patch) return true;
  // Major version 0 promises nothing.
  if (have.major === 0 || have.modifier === 'non_compatible') return false;
  if (have.minor === want.minor) return have.patch > want.patch;
  // A modifier marks a branch, whose changes a later minor version need not have.
  return have.minor > want.minor && want.modifier === undefined;
}
