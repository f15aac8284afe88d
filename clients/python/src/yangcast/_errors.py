from typing import Any


class YangcastError(Exception):
    """A call was refused. The fields are those of the JSON-RPC error, and None where it has none."""

    def __init__(self, message: str, code: int | None = None, data: dict[str, Any] | None = None) -> None:
        super().__init__(message)
        data = data or {}
        self.message = message
        self.code = code
        self.name: str = data.get("name", type(self).__name__)
        self.tag: str | None = data.get("tag")
        self.app_tag: str | None = data.get("appTag")
        self.path: str | None = data.get("path")
        self.detail: str | None = data.get("detail")
        self.info: dict[str, Any] | None = data.get("info")
        self.reason: str | None = data.get("reason")
        self.hints: dict[str, Any] | None = data.get("hints")


class OptionError(YangcastError):
    """A parameter is unknown, or its value cannot work."""


class SchemaError(YangcastError):
    """A module is missing or does not compile."""


class DataError(YangcastError):
    """A bad path or value, or a failed edit."""


class FilterError(YangcastError):
    """The filter of a read cannot work."""


class SubscriptionError(YangcastError):
    """A subscription was refused."""


class UnavailableError(YangcastError):
    """The command could not start, has ended, or cannot take the call."""


_CLASSES = {each.__name__: each for each in YangcastError.__subclasses__()}


def error_of(error: dict[str, Any], context: str = "") -> YangcastError:
    data = error.get("data", {})
    return _CLASSES.get(data.get("name"), YangcastError)(error["message"] + context, error["code"], data)
