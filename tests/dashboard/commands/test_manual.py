import re
from pathlib import Path

import pytest

DOCS = Path(__file__).parents[3] / "docs"
MANUAL = "".join((DOCS / name).read_text("utf-8") for name in ("command-line.md", "sharing.md", "data.md"))


@pytest.mark.parametrize("line", re.findall(r"^pealab (.+)$", MANUAL, re.MULTILINE))
def test_each_example_in_the_manual_works(pealab, line):
    assert pealab(line).status == 0
