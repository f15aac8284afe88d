import os
import re
import subprocess
import sys
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[3]


@pytest.mark.parametrize("name", ["simpy-network", "cpp-model"])
def test_the_example_prints_what_its_readme_shows(name, tmp_path):
    blocks = dict(
        re.findall(r"```(\w+)\n(.*?)```", (ROOT / "examples" / name / "README.md").read_text(), re.S)
    )
    # The commands run as if in the repository's root, and leave their files elsewhere.
    for folder in ("examples", "dist"):
        (tmp_path / folder).symlink_to(ROOT / folder)
    env = {**os.environ, "PATH": f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"}
    ran = subprocess.run(["sh", "-ec", blocks["sh"]], cwd=tmp_path, env=env, capture_output=True, text=True)
    assert (ran.stdout, ran.stderr, ran.returncode) == (blocks["text"], "", 0)
