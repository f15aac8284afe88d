import json
import subprocess
from pathlib import Path

from yangcast import Publisher
from yangcast._command import find_command

START = "2026-01-01T00:00:00Z"
PATH = "/ietf-interfaces:interfaces"
ETH0 = f"{PATH}/interface=eth0"
TO = "127.0.0.1:10003"
DATA = {"ietf-interfaces:interfaces": {"interface": [{"name": "eth0", "oper-status": "up"}]}}
FLAPS = [{"name": "link-flaps", "options": {"interval": "2s"}}]


def through_the_library(pcap):
    subprocess.run(
        ["node", Path(__file__).with_name("same-calls.js"), pcap, START, json.dumps(DATA)], check=True
    )


def through_drive(pcap):
    r1 = {"device": "r1"}
    calls = [
        ("createTemplate", {"data": DATA}),
        ("addDevice", {"name": "r1", "template": 1, "address": "127.1.0.1"}),
        ("addDevice", {"name": "r2", "template": 1, "behaviours": FLAPS, "seed": 7}),
        ("subscribe", {**r1, "path": PATH, "period": "1s", "to": "127.0.0.1:10004", "encoding": "cbor"}),
        ("subscribe", {**r1, "path": PATH, "onChange": True, "dampening": "100ms", "to": TO, "dscp": 10}),
        ("subscribe", {"device": "r2", "path": PATH, "onChange": True, "to": TO, "envelope": True}),
        ("setRate", {**r1, "path": f"{ETH0}/statistics/in-octets", "perSecond": 1000}),
        ("advance", {"by": "2500ms"}),
        ("set", {**r1, "path": f"{ETH0}/speed", "value": 2**64 - 1}),
        ("merge", {**r1, "path": ETH0, "value": {"description": "Zürich"}}),
        ("modifySubscription", {**r1, "subscription": 1, "period": "3s"}),
        ("advance", {"by": "20s"}),
    ]
    lines = "\n".join(
        json.dumps({"jsonrpc": "2.0", "method": name, "params": params}) for name, params in calls
    )
    argv = [*find_command(), "drive", "--clock=virtual", f"--start={START}", f"--pcap={pcap}", "--workers=0"]
    assert subprocess.check_output(argv, input=lines, text=True) == ""


def through_python(pcap):
    with Publisher(clock="virtual", start=START, pcap=pcap, workers=2) as publisher:
        template = publisher.create_template(data=DATA)
        r1 = publisher.add_device("r1", template=template, address="127.1.0.1")
        r2 = publisher.add_device("r2", template=template, behaviours=FLAPS, seed=7)
        periodic = r1.subscribe(path=PATH, period="1s", to="127.0.0.1:10004", encoding="cbor")
        r1.subscribe(path=PATH, on_change=True, dampening="100ms", to=TO, dscp=10)
        r2.subscribe(path=PATH, on_change=True, to=TO, envelope=True)
        r1.set_rate(f"{ETH0}/statistics/in-octets", 1000)
        publisher.advance("2500ms")
        r1.set(f"{ETH0}/speed", 2**64 - 1)
        r1.merge(ETH0, {"description": "Zürich"})
        periodic.modify(period="3s")
        publisher.advance("20s")


def test_the_same_calls_give_the_same_capture(tmp_path):
    captures = []
    for way in (through_the_library, through_drive, through_python):
        way(tmp_path / way.__name__)
        captures.append((tmp_path / way.__name__).read_bytes())
    for text in ("18446744073709551615", "Zürich", '"down"', "subscription-modified"):
        assert text.encode() in captures[0]
    assert captures[1] == captures[0]
    assert captures[2] == captures[0]
