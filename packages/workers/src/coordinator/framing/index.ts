export type { HeaderStyle, PointInTime } from './form.js';
export { Framer, type Framable } from './framer.js';
export { formatTime } from './time.js';
