import { describe, expect, it } from 'vitest';
import type { Phase } from './lifecycle.js';
import { CONFIGURED_START, DYNAMIC_START, RECEIVER_START } from './machines.js';

/** The state that the events lead to, and what the last of them tells or does to receivers. */
function outcome(start: Phase<any, string>, events: string) {
  let step = { to: start, actions: [] as readonly string[] };
  for (const event of events.split(' ')) step = step.to.after(event);
  return [step.to.name, ...step.actions.filter((action) => /^announce|Receivers$/.test(action))].join(' ');
}

describe('a dynamic subscription (RFC 8639 figure 1)', () => {
  it.each([
    ['connect', 'active'],
    ['connect modify', 'active'],
    ['connect revise', 'active announceModified'],
    ['connect overload', 'suspended announceSuspended'],
    ['connect overload overload', 'suspended'],
    ['connect overload relief', 'active announceResumed'],
    ['connect overload modify', 'active'],
    ['connect overload revise relief', 'active announceModified'],
    ['connect overload timeout', 'ended announceTerminated'],
    ['connect overload delete', 'ended'],
    ['connect timeout', 'active'],
    ['connect terminate', 'ended announceTerminated'],
    ['connect complete', 'ended announceCompleted'],
    ['connect delete terminate', 'ended'],
  ])('after %s is %s', (events, expected) => {
    expect(outcome(DYNAMIC_START, events)).toBe(expected);
  });
});

describe('a configured subscription (figure 8)', () => {
  it.each([
    ['accept', 'valid serveReceivers'],
    ['reject', 'invalid'],
    ['accept accept', 'valid serveReceivers'],
    ['accept reject', 'invalid terminateReceivers'],
    ['reject accept', 'valid serveReceivers'],
    ['accept stopTime', 'concluded completeReceivers'],
    ['accept stopTime accept', 'valid serveReceivers'],
    ['accept delete', 'end terminateReceivers'],
    ['accept stopTime delete', 'end'],
    ['reject delete accept', 'end'],
  ])('after %s is %s', (events, expected) => {
    expect(outcome(CONFIGURED_START, events)).toBe(expected);
  });
});

describe('a configured receiver (figure 9)', () => {
  it.each([
    ['connect', 'active announceStarted'],
    ['revise', 'connecting'],
    ['terminate', 'ended'],
    ['timeout connect', 'disconnected'],
    ['timeout reset', 'connecting'],
    ['connect reset', 'connecting'],
    ['connect transportLoss connect', 'active announceStarted'],
    ['connect revise', 'active announceModified'],
    ['connect overload', 'suspended announceSuspended'],
    ['connect overload revise', 'suspended'],
    ['connect overload revise relief', 'active announceModified'],
    ['connect overload revise relief overload relief', 'active announceResumed'],
    ['connect overload timeout', 'suspended'],
    ['connect overload reset', 'connecting'],
    ['connect overload terminate', 'ended announceTerminated'],
    ['connect overload complete', 'ended announceCompleted'],
  ])('after %s is %s', (events, expected) => {
    expect(outcome(RECEIVER_START, events)).toBe(expected);
  });
});
