/** A file that the build makes. It lies at this place both from this file and from the bundled package's files. */
export function builtFileUrl(name: string): string {
  return new URL(`../dist/${name}`, import.meta.url).href;
}
