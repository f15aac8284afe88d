from __future__ import annotations

from collections.abc import Iterable, Iterator
from queue import Empty
from typing import TYPE_CHECKING, Any, cast

from ._connection import Connection, Inbox, encode
from ._errors import OptionError
from ._options import Datastore, ReadOptions, SubscribeOptions, SubscriptionChanges, Tree

if TYPE_CHECKING:
    from typing_extensions import Unpack


class Device:
    """One router. Calls take effect in order.

    `set`, `merge`, `delete`, `set_rate` and `emit` do not wait. A later call raises their errors.
    """

    def __init__(self, connection: Connection, name: str) -> None:
        self.name = name
        self._connection = connection
        self._set = f'{{"jsonrpc":"2.0","method":"set","params":{{"device":{encode(name)},"path":'

    def set(self, path: str, value: object) -> None:
        """Replaces one node of the operational datastore, and creates its ancestors."""
        # To encode a whole dictionary would take several times as long.
        self._connection.post(f'{self._set}{encode(path)},"value":{encode(value)}}}}}\n')

    def merge(self, path: str, value: object) -> None:
        self._notify("merge", path=path, value=value)

    def delete(self, path: str) -> None:
        self._notify("delete", path=path)

    def set_rate(self, path: str, per_second: float) -> None:
        """Makes a counter rise by itself, from its present value."""
        self._notify("setRate", path=path, per_second=per_second)

    def emit(self, notification: str, value: Tree | None = None, *, stream: str | None = None) -> None:
        """Puts a YANG notification on the NETCONF stream, and on `stream` too."""
        self._notify("emit", notification=notification, value=value, stream=stream)

    def edit(self, edits: Iterable[Tree], *, datastore: Datastore | None = None) -> None:
        """Applies YANG Patch edits (RFC 8072), all or nothing."""
        self.call("edit", edits=list(edits), datastore=datastore)

    def configure(self, config: Tree) -> None:
        """Merges into the running datastore."""
        self.call("configure", config=config)

    def get(self, path: str | None = None, **options: Unpack[ReadOptions]) -> dict[str, Any]:
        """The result starts at the top-level node."""
        return cast("dict[str, Any]", self.call("get", path=path, **options))

    def counters(self, paths: Iterable[str]) -> Counters:
        """Binds counters, so that one call can change many."""
        return Counters(self._connection, self.call("counters", paths=list(paths))["id"])

    def subscribe(self, **options: Unpack[SubscribeOptions]) -> Subscription:
        """With `to`, the updates go to that collector. Without, they are read from the result."""
        inbox = Inbox()

        def register(result: dict[str, Any]) -> None:
            if result["dynamic"]:
                self._connection.inboxes[self.name, result["id"]] = inbox

        result = self._connection.call("subscribe", {"device": self.name, **options}, register)
        return Subscription(self, result["id"], inbox if result["dynamic"] else None)

    def remove(self) -> None:
        """Terminates its subscriptions and frees it."""
        self.call("remove")

    def call(self, method: str, /, **params: object) -> Any:
        """Calls any method that takes a `device`."""
        return self._connection.call(method, {"device": self.name, **params})

    def _notify(self, method: str, /, **params: object) -> None:
        self._connection.notify(method, {"device": self.name, **params})


class Counters:
    """Counters by their place in the list of paths. `set` and `add` do not wait for an answer."""

    def __init__(self, connection: Connection, id: int) -> None:
        self._connection = connection
        self._params = {"counters": id}

    def set(self, values: Iterable[int], start: int = 0) -> None:
        self._connection.notify("setCounters", {**self._params, "values": list(values), "start": start})

    def add(self, amounts: Iterable[int], start: int = 0) -> None:
        self._connection.notify("addCounters", {**self._params, "values": list(amounts), "start": start})

    def get(self) -> list[int]:
        return [int(value) for value in self._connection.call("getCounters", self._params)]

    def release(self) -> None:
        self._connection.call("releaseCounters", self._params)


class Subscription:
    """The notifications of a dynamic subscription wait in memory until they are read."""

    def __init__(self, device: Device, id: int, inbox: Inbox | None) -> None:
        self.id = id
        self._device = device
        self._inbox = inbox

    def __iter__(self) -> Iterator[dict[str, Any]]:
        """Waits for each notification, until the subscription ends."""
        return self._read(block=True)

    def take(self) -> list[dict[str, Any]]:
        """The notifications that have come. After `advance` or `flush`, these are all that were due."""
        return list(self._read(block=False))

    def modify(self, **changes: Unpack[SubscriptionChanges]) -> None:
        self._device.call("modifySubscription", subscription=self.id, **changes)

    def resync(self) -> None:
        self._device.call("resyncSubscription", subscription=self.id)

    def delete(self) -> None:
        self._device.call("deleteSubscription", subscription=self.id)

    def _read(self, block: bool) -> Iterator[dict[str, Any]]:
        if self._inbox is None:
            raise OptionError(f"subscription {self.id} sends to a collector, so it cannot be read here")
        try:
            while (notification := self._inbox.get(block)) is not None:
                yield notification
        except Empty:
            return
        # The next reader must find the end too.
        self._inbox.put(None)
