"""JSON-RPC over the pipes of a child process."""

import itertools
import json
import os
import subprocess
import sys
import threading
import time
from collections.abc import Callable, Mapping, Sequence
from concurrent.futures import Future
from contextlib import suppress
from datetime import datetime, timedelta
from decimal import Decimal
from functools import cache
from numbers import Integral
from queue import SimpleQueue
from typing import IO, Any

from ._errors import OptionError, UnavailableError, error_of

_MOST_LINE_BYTES = 64 << 20
_MOST_LINES_WAITING = 500
_GATHERING_SECONDS = 0.001

# The notifications of a dynamic subscription, and None after the last.
Inbox = SimpleQueue[dict[str, Any] | None]


def _as_json(value: object) -> object:
    if isinstance(value, timedelta):
        return value / timedelta(milliseconds=1)
    if isinstance(value, datetime):
        return value.isoformat()
    if isinstance(value, Decimal):
        return format(value, "f")
    if isinstance(value, Integral):
        return int(value)
    if isinstance(value, os.PathLike):
        return os.fspath(value)
    raise TypeError(f"a {type(value).__name__} cannot be sent as JSON")


encode = json.JSONEncoder(separators=(",", ":"), allow_nan=False, default=_as_json).encode


@cache
def _camel_case(name: str) -> str:
    first, *rest = name.split("_")
    return first + "".join(word.capitalize() for word in rest)


def _line_of(method: str, params: Mapping[str, object], **members: int) -> str:
    given = {_camel_case(name): value for name, value in params.items() if value is not None}
    line = encode({"jsonrpc": "2.0", **members, "method": method, "params": given})
    # The command would not read it, and so could not tell which call it refuses.
    if len(line) > _MOST_LINE_BYTES:
        raise OptionError("a message has at most 64 MiB; send the data in parts", -32600, {"tag": "too-big"})
    return line + "\n"


class Connection:
    """Threads read both outputs all the time, so that the command never waits for us while we wait for it."""

    def __init__(self, argv: Sequence[str]) -> None:
        pipe = subprocess.PIPE
        try:
            self._process = subprocess.Popen(argv, stdin=pipe, stdout=pipe, stderr=pipe)
        except OSError as error:
            raise UnavailableError(f"cannot start {argv[0]}: {error.strerror}") from error
        stdin, stdout, stderr = self._process.stdin, self._process.stdout, self._process.stderr
        assert stdin and stdout and stderr
        self.inboxes: dict[tuple[str, int], Inbox] = {}
        self._stdin = stdin
        self._ids = itertools.count(1)
        self._replies: dict[int, Future[Any]] = {}
        self._lines: list[str] = []
        self._has_lines = threading.Event()
        self._writing = threading.Lock()
        self._failed_write: dict[str, Any] | None = None
        self._failed_writes = 0
        self._last_complaint = ""
        self._end: str | None = None
        self._end_is_told = False
        self._stderr_reader = _start(lambda: self._pass_on(stderr))
        self._threads = [_start(lambda: self._read(stdout)), _start(self._write_soon)]

    def call(
        self, method: str, params: Mapping[str, object], on_result: Callable[[Any], None] | None = None
    ) -> Any:
        """Waits for the result. `on_result` gets it before any later message is read."""
        number, reply = next(self._ids), Future[Any]()
        line = _line_of(method, params, id=number)
        if on_result:
            reply.add_done_callback(lambda done: None if done.exception() else on_result(done.result()))
        self._replies[number] = reply
        self._check_running()
        self._lines.append(line)
        self._write()
        if isinstance(reply.exception(), UnavailableError):
            self._check_running()
        self._check_writes()
        return reply.result()

    def notify(self, method: str, params: Mapping[str, object]) -> None:
        self.post(_line_of(method, params))

    def post(self, line: str) -> None:
        """Sends a call without an id. It blocks only while the pipe is full."""
        if self._end:
            self._check_running()
        self._lines.append(line)
        if len(self._lines) >= _MOST_LINES_WAITING:
            self._write()
        elif not self._has_lines.is_set():
            self._has_lines.set()
        if self._failed_write:
            self._check_writes()

    def close(self) -> None:
        self._write()
        with self._writing, suppress(OSError):
            self._stdin.close()
        for thread in self._threads:
            thread.join()
        self._check_writes()
        if self._process.returncode != 0 and not self._end_is_told:
            self._check_running()

    def _check_running(self) -> None:
        if self._end:
            self._end_is_told = True
            raise UnavailableError(self._end)

    def _check_writes(self) -> None:
        failed, count = self._failed_write, self._failed_writes
        if failed:
            self._failed_write, self._failed_writes = None, 0
            more = f", and {count - 1} more writes failed" if count > 1 else ""
            raise error_of(failed["error"], f" (in an earlier {failed.get('method', 'write')}{more})")

    def _write(self) -> None:
        # The reader of stdout tells why a pipe has broken.
        with self._writing, suppress(OSError, ValueError):
            lines = self._lines[:]
            del self._lines[: len(lines)]
            self._stdin.write("".join(lines).encode())
            self._stdin.flush()

    def _write_soon(self) -> None:
        while not self._end:
            self._has_lines.wait()
            time.sleep(_GATHERING_SECONDS)
            self._has_lines.clear()
            self._write()

    def _pass_on(self, stderr: IO[bytes]) -> None:
        with stderr:
            for line in stderr:
                self._last_complaint = line.decode(errors="replace").rstrip()
                with suppress(OSError, ValueError):
                    print(self._last_complaint, file=sys.stderr)

    def _read(self, stdout: IO[bytes]) -> None:
        cause = ""
        with stdout:
            try:
                for line in stdout:
                    self._take(json.loads(line))
            except ValueError:
                cause = f"it wrote {line[:100]!r}, which is not JSON"
                self._process.terminate()
        code = self._process.wait()
        self._stderr_reader.join()
        cause = cause or (self._last_complaint.removeprefix("yangcast: ") if code > 0 else "")
        self._end = f"yangcast has ended with exit code {code}" + (cause and f": {cause}")
        self._has_lines.set()
        for reply in list(self._replies.values()):
            reply.set_exception(UnavailableError(self._end))
        for inbox in self.inboxes.values():
            inbox.put(None)

    def _take(self, message: dict[str, Any]) -> None:
        method, params = message.get("method"), message.get("params", {})
        if message.get("id") is not None:
            reply = self._replies.pop(message["id"])
            if "error" in message:
                reply.set_exception(error_of(message["error"]))
            else:
                reply.set_result(message["result"])
        elif method == "notification":
            self.inboxes.get((params["device"], params["subscription"]), Inbox()).put(params["notification"])
        elif method == "ended":
            self.inboxes.pop((params["device"], params["subscription"]), Inbox()).put(None)
        elif method == "error" or "error" in message:
            self._failed_writes += 1
            self._failed_write = self._failed_write or params or message


def _start(work: Callable[[], None]) -> threading.Thread:
    thread = threading.Thread(target=work, name="yangcast", daemon=True)
    thread.start()
    return thread
