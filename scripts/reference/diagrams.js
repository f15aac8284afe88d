import { supervisor } from '../../packages/engine/src/pool/supervisor.js';
import {
  configuredMachine,
  dynamicMachine,
  receiverMachine,
} from '../../packages/workers/src/coordinator/machines.js';

const MACHINES = [configuredMachine, receiverMachine, dynamicMachine, supervisor];

const topOf = (state) => state.path[0];
const transitionsOf = (state) => [...state.transitions.values(), state.always ?? []].flat();
const withInner = (state) => [state, ...Object.values(state.states).flatMap(withInner)];

function labelOf({ eventType, guard }) {
  const event = /^xstate\.(done|error)/.exec(eventType)?.[1] ?? eventType;
  return event || (guard ?? 'otherwise');
}

/** The top-level states, and the events that lead from one to another. */
function diagram({ root }) {
  const arrows = new Map();
  for (const state of Object.values(root.states)) {
    const inherited = state.type === 'final' ? [] : [root];
    for (const transition of [...withInner(state), ...inherited].flatMap(transitionsOf)) {
      const target = transition.target && topOf(transition.target[0]);
      if (!target || target === state.key) continue;
      const arrow = `${state.key} --> ${target}`;
      arrows.set(arrow, new Set(arrows.get(arrow)).add(labelOf(transition)));
    }
  }
  const lines = Array.from(arrows, ([arrow, events]) => `${arrow}: ${[...events].join(', ')}`);
  return ['stateDiagram-v2', `[*] --> ${topOf(root.initial.target[0])}`, ...lines].join('\n  ');
}

/** Draws each diagram that a line `%% machine ID` begins. */
export const withDiagrams = (text) =>
  text.replace(/^%% machine (\w+)\n[^`]*/gm, (_, id) => {
    return `%% machine ${id}\n${diagram(MACHINES.find((machine) => machine.id === id))}\n`;
  });
