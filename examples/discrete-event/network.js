// The simulator's own model, which knows nothing of YANG: routers in a ring, and one flow along the shortest path.

export const ROUTERS = ['a', 'b', 'c', 'd'];
export const LINKS = ['a-b', 'b-c', 'c-d', 'd-a'].map((name) => ({ name, ends: name.split('-'), up: true }));
export const FLOW = { from: 'a', to: 'b', bytesPerSecond: 1_000_000 };

/** What happens, in the order of time. */
export const EVENTS = [
  { seconds: 600, link: 'a-b', up: false },
  { seconds: 2400, link: 'a-b', up: true },
];

/** The routers that the flow passes, by breadth-first search over the links that are up. */
export function shortestPath() {
  const paths = new Map([[FLOW.from, [FLOW.from]]]);
  for (const [router, path] of paths) {
    for (const { ends } of LINKS.filter((link) => link.up && link.ends.includes(router))) {
      for (const next of ends) if (!paths.has(next)) paths.set(next, [...path, next]);
    }
  }
  return paths.get(FLOW.to) ?? [];
}
