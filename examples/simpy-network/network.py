"""Two routers and a link with a short queue, modelled in SimPy and published in SimPy's time."""

from collections.abc import Generator
from typing import Any

import simpy

from yangcast import Device, Publisher

ETH0 = "/ietf-interfaces:interfaces/interface=eth0"
PACKET_OCTETS = 1250
LINK_OCTETS_PER_MS = 125
Process = Generator[simpy.Event, Any, None]


class Link:
    def __init__(self, env: simpy.Environment, publisher: Publisher, near: Device, far: Device) -> None:
        self.env, self.publisher, self.ends = env, publisher, (near, far)
        self.up = True
        self.queue = simpy.Store(env, capacity=20)
        self.discards = near.counters([f"{ETH0}/statistics/out-discards"])
        self.arrivals = far.counters([f"{ETH0}/statistics/in-octets"])

    def offer(self, every_ms: int) -> Process:
        while True:
            yield self.env.timeout(every_ms)
            if self.up and len(self.queue.items) < self.queue.capacity:
                self.queue.put(PACKET_OCTETS)
            else:
                self.discards.add([1])

    def carry(self) -> Process:
        while True:
            octets = yield self.queue.get()
            yield self.env.timeout(octets / LINK_OCTETS_PER_MS)
            self.arrivals.add([octets])

    def switch(self, at_ms: int, up: bool) -> Process:
        yield self.env.timeout(at_ms)
        self.up = up
        # A change is stamped with the publisher's time, so that must be right first.
        self.publisher.advance_to(self.env.now)
        for router in self.ends:
            router.set(f"{ETH0}/oper-status", "up" if up else "down")


def keep_time(env: simpy.Environment, publisher: Publisher) -> Process:
    """Makes the publisher's deadlines events of the simulation."""
    while (deadline := publisher.advance_to(env.now).deadline) is not None:
        yield env.timeout(deadline - env.now)


def show(name: str, notification: dict[str, Any]) -> str:
    if update := notification.get("ietf-yang-push:push-update"):
        state = update["datastore-contents"]["ietf-interfaces:interfaces"]["interface"][0]["statistics"]
    else:
        patch = notification["ietf-yang-push:push-change-update"]["datastore-changes"]["yang-patch"]
        state = patch["edit"][0]["value"]
    return f"{notification['eventTime'][11:19]} {name} {state}"


# SimPy counts milliseconds from 0, and so does a clock that starts in 1970.
with Publisher(clock="virtual", start="1970-01-01T00:00:00Z") as publisher:
    data = {"ietf-interfaces:interfaces": {"interface": [{"name": "eth0", "oper-status": "up"}]}}
    a, b = (publisher.add_device(name, data=data) for name in "ab")
    env = simpy.Environment()
    link = Link(env, publisher, a, b)
    subscriptions = [
        ("a", a.subscribe(path=f"{ETH0}/statistics", period="30s")),
        ("b", b.subscribe(path=f"{ETH0}/statistics", period="30s")),
        ("b", b.subscribe(path=f"{ETH0}/oper-status", on_change=True, sync_on_start=False)),
    ]
    for process in (link.offer(8), link.carry(), link.switch(40_000, False), link.switch(50_000, True)):
        env.process(process)
    env.process(keep_time(env, publisher))
    env.run(until=61_000)
    print(*sorted(show(name, each) for name, updates in subscriptions for each in updates.take()), sep="\n")
