#!/usr/bin/env node
import { CHILD_COMMAND } from './harness/child.js';

// A child skips the command line's code, which would count toward its time and memory.
if (process.argv[2] === CHILD_COMMAND && process.connected) {
  await (await import('./child-command.js')).runChild(process.argv[3]);
} else {
  await (await import('./program.js')).main(process.argv);
}
