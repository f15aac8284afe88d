/** A device's first contents, as `createTemplate` takes them. */
export interface GeneratedData {
  /** RFC 7951 JSON. */
  readonly data: Record<string, unknown>;
  /** Increase each second, by the RFC 8040 path of a counter. */
  readonly rates: Record<string, number>;
}
