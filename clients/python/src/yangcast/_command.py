import json
import os
import shlex
import shutil
from collections.abc import Iterator, Mapping
from contextlib import suppress
from datetime import datetime, timedelta
from importlib import metadata
from pathlib import Path
from urllib.parse import urlparse
from urllib.request import url2pathname

from ._errors import UnavailableError


def find_command() -> list[str]:
    """YANGCAST_COMMAND, or else the build of the checkout that this package came from, or else the PATH's."""
    if given := os.environ.get("YANGCAST_COMMAND"):
        return shlex.split(given)
    for project in _project_folders():
        built = project.parent.parent / "dist" / "cli.js"
        if project.parts[-2:] == ("clients", "python") and built.is_file():
            return ["node", str(built)]
    if installed := shutil.which("yangcast"):
        return [installed]
    raise UnavailableError(
        "cannot find the yangcast command: run `npm run build` in its checkout, "
        "install it with npm, or set YANGCAST_COMMAND"
    )


def _project_folders() -> Iterator[Path]:
    yield Path(__file__).resolve().parent.parent.parent
    with suppress(metadata.PackageNotFoundError):
        # pip notes the folder that it installed from (PEP 610).
        origin = json.loads(metadata.distribution("yangcast").read_text("direct_url.json") or "{}")
        if "dir_info" in origin:
            yield Path(url2pathname(urlparse(origin["url"]).path))


def flags_of(options: Mapping[str, object]) -> Iterator[str]:
    for name, given in options.items():
        flag = name.replace("_", "-")
        for value in given if isinstance(given, list | tuple) else [given]:
            if value is True:
                yield f"--{flag}"
            elif value is False and flag == "envelope":
                yield "--no-envelope"
            elif isinstance(value, datetime):
                yield f"--{flag}={value.isoformat()}"
            elif isinstance(value, timedelta):
                yield f"--{flag}={value / timedelta(milliseconds=1)}ms"
            elif value is not None and value is not False:
                yield f"--{flag}={value}"
