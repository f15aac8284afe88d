import type { BehaviourDevice } from '@yangcast/engine';

export function pick<Item>(device: BehaviourDevice, items: readonly Item[]): Item | undefined {
  return items[Math.floor(device.random() * items.length)];
}

/** From half of the mean to one and a half. */
export function around(device: BehaviourDevice, mean: number): number {
  return mean * (0.5 + device.random());
}

/** Calls the action as a Poisson process does, with one timer. */
export function nowAndThen(device: BehaviourDevice, meanInterval: number, action: () => void): void {
  const wait = (): unknown => device.after(-meanInterval * Math.log(1 - device.random()), fire);
  const fire = (): void => {
    wait();
    action();
  };
  wait();
}
