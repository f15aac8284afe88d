"""Makes changes as fast as it can, for rate.js. changes.js does the same with the library."""

import sys

from yangcast import Publisher

to, count = sys.argv[1], int(sys.argv[2])
names = [f"eth{number}" for number in range(1000)]
paths = [f"/ietf-interfaces:interfaces/interface={name}/description" for name in names]
data = {"ietf-interfaces:interfaces": {"interface": [{"name": name} for name in names]}}

with Publisher() as publisher:
    router = publisher.add_device("r1", data=data)
    router.subscribe(path="/ietf-interfaces:interfaces", on_change=True, sync_on_start=False, to=to)
    for change in range(count):
        router.set(paths[change % 1000], f"#{change}")
    publisher.flush()
