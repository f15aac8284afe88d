export { AccessPolicy } from './access/policy.js';
export { UNRESTRICTED, type AccessRights } from './access/rights.js';
export { compileDataFilter, type DataFilter, type FilterSpec } from './data-filter.js';
export { compileEventFilter, type EventFilter } from './event-filter.js';
