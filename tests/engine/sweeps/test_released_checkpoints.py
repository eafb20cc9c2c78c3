"""Checkpoints that release 4c10888 wrote in format 1, and 1f4f710 in format 2."""

import json
import shutil
from functools import partial
from pathlib import Path

import pandas as pd
import pytest

import engine
from tests.released import sweeps
from tests.released.sweeps import SWEEPS, run

VERDICT = ("grade", "error", "grade_reason")


@pytest.fixture(params=[1, 2])
def sample(request, tmp_path):
    folder = Path(sweeps.__file__).with_name("checkpoints") / str(request.param)
    return lambda name: Path(shutil.copy(folder / f"{name}.checkpoint", tmp_path))


@pytest.mark.parametrize("name", SWEEPS)
def test_its_rows_open_whole_and_no_old_grade_passes_for_a_new_one(name, sample):
    before = (path := sample(name)).read_text()
    table = run(name, path)
    assert path.read_text() == before
    solved = table[table["converged"]]
    assert set(solved["grade"]) == {"unchecked"} and solved["error"].isna().all() != (name == "own_error")
    for line, found in zip(before.splitlines()[1:], table.to_dict("records"), strict=True):
        row = json.loads(line)[1]
        moved = VERDICT if "grade" in row and row["converged"] else ()
        kept = {column: found[f"earlier_{column}" if column in moved else column] for column in row}
        assert pd.Series(kept).equals(pd.Series(row))


def test_new_points_join_it_with_their_verdicts(sample):
    path = sample("growth")
    for _ in range(2):
        table = run("growth", path, grid={"rho": [0.5, 0.7], "delta": [0.95]})
        assert table["grade"].tolist() == ["unchecked", "good"]
    with pytest.raises(ValueError, match="not a checkpoint of this sweep"):
        run("growth", path, method=engine.PEA(degree=2))


def test_it_is_refused_for_another_global_or_partial_though_its_header_cannot_tell(sample, monkeypatch):
    monkeypatch.setattr(sweeps, "SHARE", 2.5)
    for name, changes in ("global", {}), ("partial", {"measure": partial(sweeps.scaled, share=4.0)}):
        with pytest.raises(ValueError, match="now gives another 'k'"):
            run(name, sample(name), **changes)


def test_each_row_has_its_verdict():
    table = engine.sweep(engine.LucasTree(gamma=10, sigma=0.1), engine.PEA(degree=1), {"rho": [0, 0.99, 5]})
    assert table["converged"].tolist() == [True, True, False]
    assert table["grade"].tolist() == ["good", "unreliable", "unreliable"]
    assert table["error"][0] < 1e-3 < 0.5 < table["error"][1]


def test_someones_data_is_not_taken_for_a_checkpoint(tmp_path):
    (path := tmp_path / "data.csv").write_text("year,gdp\n1990,1\n")
    with pytest.raises(ValueError, match="left alone") as error:
        run("growth", path)
    assert "elete" not in str(error.value) and path.read_text() == "year,gdp\n1990,1\n"
