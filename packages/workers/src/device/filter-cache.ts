import {
  compileDataFilter,
  compileEventFilter,
  type DataFilter,
  type EventFilter,
  type FilterSpec,
  type Schema,
} from '@yangcast/yang';
import { BoundedCache } from '@yangcast/common';
import type { JsonText } from '../protocol/commands.js';

const CAPACITY = 4096;

/** Gives equal filters the same compiled form, so that their subscriptions share projections and bodies. */
export class FilterCache {
  private readonly dataFilters: BoundedCache<DataFilter>;
  private readonly eventFilters: BoundedCache<EventFilter>;

  constructor(schema: Schema, maxWork: number | undefined) {
    const options = maxWork === undefined ? {} : { maxWork };
    this.dataFilters = new BoundedCache(CAPACITY, (text) => compileDataFilter(schema, specOf(text), options));
    this.eventFilters = new BoundedCache(CAPACITY, (text) =>
      compileEventFilter(schema, specOf(text), options),
    );
  }

  data(filter: JsonText | undefined): DataFilter {
    return this.dataFilters.get(filter ?? '');
  }

  events(filter: JsonText | undefined): EventFilter {
    return this.eventFilters.get(filter ?? '');
  }
}

function specOf(text: JsonText): FilterSpec | undefined {
  return text === '' ? undefined : (JSON.parse(text) as FilterSpec);
}
