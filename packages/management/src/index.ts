export { moduleTexts } from './module-texts.js';
export type { Management, ServeOptions, User } from './options.js';
export { serve } from './serve.js';
export { openStateDirectory, StateError, type StateDirectory } from './state/state-directory.js';
