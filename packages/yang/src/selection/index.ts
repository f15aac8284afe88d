export * from './combine.js';
export * from './schema-mask.js';
export * from './path-selection.js';
export * from './project.js';
export * from './project-in-steps.js';
export * from './selection.js';
export * from './view.js';
