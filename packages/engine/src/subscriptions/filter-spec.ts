import type { JsonText } from '@yangcast/workers';
import type { JsonObject } from '@yangcast/yang';
import { SubscriptionError } from '../errors.js';
import { SN, YP } from './names.js';

/** How streams and datastores each spell a filter. A named one has the same members, without the module. */
export const FILTER_FORMS = [
  {
    kind: 'stream',
    reference: 'stream-filter-name',
    list: 'stream-filter',
    module: '',
    stem: 'stream',
  },
  {
    kind: 'periodic',
    reference: `${YP}selection-filter-ref`,
    list: `${YP}selection-filter`,
    module: YP,
    stem: 'datastore',
  },
] as const;

export type FilterForm = (typeof FILTER_FORMS)[number];

export const FILTER_MEMBERS: readonly string[] = FILTER_FORMS.flatMap(({ reference, module, stem }) => [
  reference,
  `${module}${stem}-xpath-filter`,
  `${module}${stem}-subtree-filter`,
]);

export interface InlinedFilter {
  /** A `FilterSpec`. */
  readonly filter: JsonText | undefined;
  /** The filter as a subscription holds it. */
  readonly members: JsonObject;
}

export interface NamedFilters {
  namedFilter(form: FilterForm, name: string): JsonObject | undefined;
}

/** RFC 8639 §2.7.1: state notifications give the contents of a named filter, not its name. */
export function inlineFilter(parameters: JsonObject, filters: NamedFilters): InlinedFilter {
  const { form, name } = filterReference(parameters);
  if (name === undefined) return filterIn(parameters, form, form.module);
  const named = filters.namedFilter(form, name);
  if (named) return filterIn(named, form, '');
  throw noSuchFilter(form, name);
}

export function filterReference(parameters: JsonObject): { form: FilterForm; name: string | undefined } {
  const form = FILTER_FORMS[parameters.stream === undefined ? 1 : 0];
  return { form, name: parameters[form.reference] as string | undefined };
}

export function noSuchFilter({ stem }: FilterForm, name: string): SubscriptionError {
  const detail = `there is no ${stem} filter named '${name}'`;
  return new SubscriptionError(`${SN}filter-unsupported`, detail, { 'filter-failure-hint': detail });
}

export function filterIn(holder: JsonObject, { module, stem }: FilterForm, prefix: string): InlinedFilter {
  for (const syntax of ['xpath', 'subtree']) {
    const given = holder[`${prefix}${stem}-${syntax}-filter`];
    if (given === undefined) continue;
    // The examples of RFC 8650 end an XPath with a slash.
    const value = typeof given === 'string' ? given.replace(/(?<=[\w\])*.-])\/\s*$/, '') : given;
    return {
      filter: JSON.stringify({ [syntax]: value }),
      members: { [`${module}${stem}-${syntax}-filter`]: value },
    };
  }
  return { filter: undefined, members: {} };
}
