"""Drives the yangcast YANG-Push publisher. See docs/drive.md in its repository."""

from ._device import Counters, Device, Subscription
from ._errors import (
    DataError,
    FilterError,
    OptionError,
    SchemaError,
    SubscriptionError,
    UnavailableError,
    YangcastError,
)
from ._publisher import Publisher, Times

__all__ = [
    "Counters",
    "DataError",
    "Device",
    "FilterError",
    "OptionError",
    "Publisher",
    "SchemaError",
    "Subscription",
    "SubscriptionError",
    "Times",
    "UnavailableError",
    "YangcastError",
]
