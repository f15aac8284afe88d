export * from './data.js';
export * from './device-value.js';
export * from './keys.js';
export * from './lookup.js';
export * from './path.js';
export * from './steps.js';
