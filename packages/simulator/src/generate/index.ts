export { defaultInterfaces } from './default-interfaces.js';
export type { GeneratedData } from './generated-data.js';
export { generateData, type GenerateOptions } from './generate-data.js';
