from __future__ import annotations

import os
from collections.abc import Sequence
from contextlib import suppress
from datetime import datetime
from typing import TYPE_CHECKING, Any, NamedTuple, cast

from ._command import find_command, flags_of
from ._connection import Connection
from ._device import Device
from ._errors import YangcastError
from ._options import DeviceOptions, Duration, GenerateOptions, TemplateOptions

if TYPE_CHECKING:
    from typing_extensions import Self, Unpack


class Times(NamedTuple):
    """In milliseconds since 1970."""

    now: float
    # When something is next due.
    deadline: float | None


class Publisher:
    """Starts `yangcast drive`. Keywords are its flags: `Publisher(clock="virtual", module=["a", "b"])`."""

    def __init__(
        self,
        scenario: str | os.PathLike[str] | None = None,
        *,
        command: Sequence[str] | None = None,
        **flags: object,
    ) -> None:
        files = [] if scenario is None else ["--", os.fspath(scenario)]
        argv = [*(command or find_command()), "drive", *flags_of({"quiet": True, **flags}), *files]
        self._connection = Connection(argv)
        try:
            # A bad flag or module is to be heard of here.
            self.flush()
        except YangcastError:
            self.close()
            raise

    def __enter__(self) -> Self:
        return self

    def __exit__(self, kind: type[BaseException] | None, *_: object) -> None:
        # An error of closing must not hide the one that ended the block.
        with suppress(*([YangcastError] if kind else [])):
            self.close()

    def add_device(self, name: str, **options: Unpack[DeviceOptions]) -> Device:
        self.call("addDevice", name=name, **options)
        return self.device(name)

    def device(self, name: str) -> Device:
        """A device that exists already, such as one of the scenario."""
        return Device(self._connection, name)

    def create_template(self, **options: Unpack[TemplateOptions]) -> int:
        """Loads contents once. The result is the `template` of any number of devices."""
        return int(self.call("createTemplate", **options)["id"])

    def generate_data(self, **options: Unpack[GenerateOptions]) -> TemplateOptions:
        """Plausible `data` and `rates` for the modules."""
        return cast(TemplateOptions, self.call("generateData", **options))

    def advance(self, by: Duration) -> Times:
        """Moves the virtual clock, and returns when all that is due by then has been done."""
        return Times(**self.call("advance", by=by))

    def advance_to(self, time: float | str | datetime) -> Times:
        return Times(**self.call("advanceTo", time=time))

    def deadline(self) -> Times:
        """Does what is due now, and tells when the virtual clock must next move."""
        return Times(**self.call("deadline"))

    def flush(self) -> None:
        """Returns when all that is due has been sent."""
        self.call("flush")

    def stats(self) -> dict[str, Any]:
        return cast("dict[str, Any]", self.call("stats"))

    def ledger(self) -> list[dict[str, Any]]:
        return cast("list[dict[str, Any]]", self.call("ledger"))

    def call(self, method: str, /, **params: object) -> Any:
        """Calls any method of `yangcast drive --describe`."""
        return self._connection.call(method, params)

    def close(self) -> None:
        """Terminates the subscriptions, and waits for the command to write its files and end."""
        self._connection.close()
