"""What docs/architecture.md says of the layout, beyond the imports that `lint-imports` holds."""

import re
from pathlib import Path

ROOT = Path(__file__).parents[1]
SOURCE = {
    path.relative_to(ROOT).as_posix(): path.read_text("utf-8")
    for package in ("engine", "dashboard")
    for path in (ROOT / package).rglob("*.py")
}


def holding(pattern):
    return [name for name, text in SOURCE.items() if re.search(pattern, text, re.MULTILINE)]


def test_compiled_code_is_kept_apart():
    compiled = holding(r"^\s*@(kernel|inline|formula|numba)\b|\bnjit\(")
    assert len(compiled) > 5
    assert [x for x in compiled if not (x.startswith("engine/kernels/") or x.endswith("/kernels.py"))] == []


def test_only_the_shocks_interface_asks_for_a_models_quadrature():
    callers = [x for x in holding(r"\b(normal_rule|gauss_hermite)\(") if not x.startswith("engine/markets/")]
    assert sorted(callers) == ["engine/core/shocks.py", "engine/numerics/quadrature.py"]


def test_solve_sweeps_and_commands_name_no_kind_of_economy():
    general = ("engine/core/", "engine/sweeps/", "dashboard/commands/")
    assert [x for x in holding(r"import .*\b(Market|KrusellSmith)\b") if x.startswith(general)] == []
