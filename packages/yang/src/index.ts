export * from './errors.js';
export * from './schema/index.js';
export * from './builtin/index.js';
export * from './tree/index.js';
export * from './selection/index.js';
export * from './filter/index.js';
export * from './constraints/index.js';
export * from './codec/index.js';
