import json
import socket
import sys
from datetime import timedelta

import pytest

import yangcast
from yangcast import Publisher, _options

INTERFACES = "/ietf-interfaces:interfaces"
ETH0 = f"{INTERFACES}/interface=eth0"
DATA = {"ietf-interfaces:interfaces": {"interface": [{"name": "eth0", "oper-status": "up"}]}}


@pytest.fixture(scope="module")
def publisher():
    with Publisher(clock="virtual", start="2026-01-01T00:00:00Z", workers=1, rate="unlimited") as started:
        yield started


@pytest.fixture
def router(publisher):
    device = publisher.add_device('r"1\N{SNOWMAN}', data=DATA)
    yield device
    device.remove()


def eth0_of(router):
    return router.get(ETH0)["ietf-interfaces:interfaces"]["interface"][0]


def test_a_dynamic_subscription_is_read_in_virtual_time(publisher, router):
    updates = router.subscribe(path=INTERFACES, period=timedelta(seconds=1))
    now, deadline = publisher.advance("2500ms")
    assert (len(updates.take()), deadline) == (3, now + 500)
    updates.modify(period="10s")
    updates.delete()
    assert not any("ietf-yang-push:push-change-update" in each for each in updates)
    assert list(updates) == []


def test_many_writes_and_notifications_cross_without_a_deadlock(publisher, router):
    changes = router.subscribe(path=INTERFACES, on_change=True, sync_on_start=False)
    for number in range(20_000):
        router.set(f"{ETH0}/description", f"#{number}#")
    publisher.flush()
    assert [json.dumps(each).split("#")[1] for each in changes.take()] == [str(n) for n in range(20_000)]


def test_numbers_of_64_bits_stay_exact(router):
    router.set(f"{ETH0}/speed", 2**64 - 1)
    counters = router.counters([f"{ETH0}/statistics/in-octets", f"{ETH0}/statistics/out-octets"])
    counters.set([2**53 + 1, 1])
    counters.add([2**63], start=1)
    assert counters.get() == [2**53 + 1, 2**63 + 1]
    assert eth0_of(router)["speed"] == str(2**64 - 1)


def test_errors_have_their_class_and_fields(publisher, router):
    router.set(f"{ETH0}/oper-status", "sideways")
    with pytest.raises(yangcast.DataError, match="in an earlier set") as write:
        publisher.flush()
    assert (write.value.tag, write.value.path) == ("invalid-value", f"{ETH0}/oper-status")
    with pytest.raises(yangcast.SubscriptionError) as refusal:
        router.subscribe(stream="nowhere")
    assert refusal.value.reason == "ietf-subscribed-notifications:stream-unavailable"
    with pytest.raises(yangcast.OptionError, match='no parameter "perod"'):
        router.subscribe(perod="1s")
    with pytest.raises(yangcast.OptionError, match="64 MiB"):
        router.configure({"large": "x" * (64 << 20)})
    assert eth0_of(router)["oper-status"] == "up"


@pytest.mark.parametrize(
    ("method", "options", "positional"),
    [
        ("addDevice", _options.DeviceOptions, {"name"}),
        ("createTemplate", _options.TemplateOptions, set()),
        ("generateData", _options.GenerateOptions, set()),
        ("get", _options.ReadOptions, {"device", "path"}),
        ("subscribe", _options.SubscribeOptions, {"device"}),
        ("modifySubscription", _options.SubscriptionChanges, {"device", "subscription"}),
    ],
)
def test_the_keywords_are_the_parameters_of_the_method(publisher, method, options, positional):
    [described] = [each for each in publisher.call("rpc.discover")["methods"] if each["name"] == method]
    keywords = {name.replace("_", "") for name in options.__annotations__}
    assert keywords | positional == {param["name"].lower() for param in described["params"]}


def test_a_write_leaves_by_itself_and_closing_raises_its_error():
    with socket.socket(socket.AF_INET, socket.SOCK_DGRAM) as collector:
        collector.bind(("127.0.0.1", 0))
        collector.settimeout(30)
        publisher = Publisher(workers=0, to=f"127.0.0.1:{collector.getsockname()[1]}")
        router = publisher.add_device("r1", data=DATA)
        router.subscribe(path=INTERFACES, on_change=True, sync_on_start=False)
        router.set(f"{ETH0}/oper-status", "down")
        assert b"subscription-started" in collector.recv(2000)
        assert b'"down"' in collector.recv(2000)
        with pytest.raises(yangcast.DataError), publisher:
            router.delete("/nothing")
    with pytest.raises(yangcast.UnavailableError, match="has ended"):
        router.delete(ETH0)


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"clock": "sundial"}, "exit code 2: --clock must be"),
        ({"module": "absent"}, "absent"),
        ({"command": ["/nowhere/yangcast"]}, "cannot start"),
        ({"command": [sys.executable, "-c", "print('hello')"]}, "not JSON"),
    ],
)
def test_a_failed_start_names_its_cause(options, cause):
    with pytest.raises(yangcast.UnavailableError, match=cause):
        Publisher(**options)
