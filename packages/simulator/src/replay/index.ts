export { addReplayCommand } from './replay-command.js';
