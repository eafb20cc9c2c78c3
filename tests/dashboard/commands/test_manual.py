import re
from pathlib import Path

import pytest

MANUAL = (Path(__file__).parents[3] / "docs" / "command-line.md").read_text("utf-8")


@pytest.mark.parametrize("line", re.findall(r"^pealab (.+)$", MANUAL, re.MULTILINE))
def test_each_example_in_the_manual_works(pealab, line):
    assert pealab(line).status == 0
