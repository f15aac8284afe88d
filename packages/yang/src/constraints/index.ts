export { brokenByEdit, brokenIn, type Violation } from './check.js';
export { defaultChanges, isDefault, withDefaults } from './defaults.js';
export { evaluateCondition, leadsNowhere, leafrefValues } from './module-expression.js';
