export type { HeaderStyle, PointInTime } from './form.js';
export { Framer, hostNameOf, type Framable } from './framer.js';
export { formatTime } from './time.js';
