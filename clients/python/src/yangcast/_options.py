"""The keywords of the calls. They are the parameters of the JSON-RPC methods, in snake case."""

from collections.abc import Mapping, Sequence
from datetime import datetime, timedelta
from typing import Any, Literal, TypedDict

# RFC 7951 JSON.
Tree = Mapping[str, Any]
# Milliseconds, or a text such as "100ms" or "5s".
Duration = float | str | timedelta
Datastore = Literal["running", "intended", "operational"]


class TemplateOptions(TypedDict, total=False):
    yang: Mapping[str, Any]
    data: Tree
    config: Tree
    rates: Mapping[str, float]


class DeviceOptions(TemplateOptions, total=False):
    template: int
    address: str
    publisher_id: int
    rate_scale: float
    stagger: float
    clock_skew: float
    streams: Sequence[Mapping[str, Any]]
    behaviours: Sequence[Mapping[str, Any]]
    seed: int
    partition: Mapping[str, Any]


class GenerateOptions(TypedDict, total=False):
    yang: Mapping[str, Any]
    seed: int
    list_size: int
    list_sizes: Mapping[str, int]


class ReadOptions(TypedDict, total=False):
    xpath: str
    subtree: Tree
    datastore: Datastore
    content: Literal["all", "config", "state"]


class SubscriptionChanges(TypedDict, total=False):
    path: str
    xpath: str
    subtree: Tree
    period: Duration
    anchor_time: str | datetime
    dampening: Duration
    stop_time: str | datetime


class SubscribeOptions(SubscriptionChanges, total=False):
    on_change: bool
    sync_on_start: bool
    excluded_changes: Sequence[Literal["create", "delete", "insert", "move", "replace"]]
    stream: str
    datastore: Datastore
    encoding: Literal["json", "xml", "cbor"]
    dscp: int
    weighting: int
    dependency: int
    to: str
    dynamic: bool
    id: int
    envelope: bool
    max_segment_size: int
