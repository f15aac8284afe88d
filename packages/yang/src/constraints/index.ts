export { brokenByEdit, brokenIn, type Breach, type Edition } from './check.js';
export { defaultChanges, isDefault, withDefaults } from './defaults.js';
export { evaluateCondition, leadsNowhere, leafrefValues } from './module-expression.js';
