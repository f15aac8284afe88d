import { closeSync, openSync, statSync } from 'node:fs';
import { constants } from 'node:os';
import { lazyBinding } from '@yangcast/common';

const LOCK_EX = 2;
const LOCK_NB = 4;

/** By device and inode, so that every path to a directory finds the lock that this process has on it. */
const held = new Map<string, { readonly fd: number; users: number }>();

/**
 * Keeps other processes out of a directory with flock(2), which the kernel lifts however a process ends. Gives the
 * function that unlocks it, or undefined if another process has the directory.
 */
export function lockDirectory(path: string): (() => void) | undefined {
  if (process.platform === 'win32') return () => undefined;
  const { dev, ino } = statSync(path, { bigint: true });
  const identity = `${dev} ${ino}`;
  const lock = held.get(identity) ?? { fd: openSync(path, 'r'), users: 0 };
  if (lock.users === 0 && !tryLock(lock.fd)) {
    closeSync(lock.fd);
    return undefined;
  }
  held.set(identity, lock);
  lock.users++;
  return () => {
    if (--lock.users > 0) return;
    held.delete(identity);
    closeSync(lock.fd);
  };
}

const loadTryLock = lazyBinding((libc, ffi) => {
  const flock = libc.func('int flock(int, int)');
  return (fd: number): boolean =>
    flock(fd, LOCK_EX | LOCK_NB) === 0 || ffi.errno() !== constants.errno.EWOULDBLOCK;
});

/** A system or file system without locks counts as free. */
function tryLock(fd: number): boolean {
  const lock = loadTryLock();
  return lock instanceof Error || lock(fd);
}
