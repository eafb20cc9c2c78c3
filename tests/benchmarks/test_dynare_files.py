"""Transitions grow linearly with their length, and third order beside Dynare's. See docs/speed.md."""

import shutil
import time

import pytest

import engine
from tests.benchmarks.test_peers import run

pytestmark = [pytest.mark.slow, pytest.mark.benchmark]

TIMING = """
options_.threads.k_order_perturbation = 1;
stoch_simul(order=3, pruning, irf=0, nomoments, nofunctions, noprint, nograph);
verbatim;
seconds = zeros(1, 10);
for run = 1:numel(seconds)
  began = cputime;
  [dr, info] = resol(0, M_, options_, oo_);
  seconds(run) = cputime - began;
end
assert(info(1) == 0);
best = min(seconds);
save('-ascii', '-double', 'seconds.txt', 'best');
end;
"""


def quickest(work, runs=10):
    seconds = []
    for n in range(runs):
        began = time.process_time()
        work(n)
        seconds.append(time.process_time() - began)
    return min(seconds)


@pytest.mark.parametrize("name", ["growth", "two_countries"])
def test_a_transitions_time_grows_linearly(name, capsys):
    model = engine.read_mod(engine.example_mod(name))
    shocks = {model.source.shocks[0]: [0, 0, 3]}
    short, long = (quickest(lambda _, t=t: engine.transition(model, t, shocks=shocks)) for t in (200, 2000))
    with capsys.disabled():
        print(f"\n{name}: {1e3 * short:.1f} ms for 200 periods, {1e3 * long:.1f} ms for 2,000")
    assert long < 15 * short


@pytest.mark.parametrize("name", ["growth", "labour", "two_countries"])
def test_third_order_is_faster_than_dynares(name, tmp_path, capsys):
    """Each side times the steady state and the solve, once it has read the file."""
    if not (shutil.which("octave-cli") and "2" in run(["octave-cli", "--eval", "disp(exist('dynare'))"])):
        pytest.skip("Install the packages octave and dynare.")
    text = engine.example_mod(name).read_text().partition("\nstoch_simul")[0]
    (tmp_path / "timed.mod").write_text(text + TIMING)
    run(["octave-cli", "--eval", "dynare timed nolog"], cwd=tmp_path)
    theirs, model = float((tmp_path / "seconds.txt").read_text()), engine.parse_mod(text)

    def solve(n):
        assert engine.solve(model.scaled_shocks(1 + n / 100), engine.Perturbation(order=3)).converged

    ours = quickest(solve)
    with capsys.disabled():
        print(f"\n{name}: {1e3 * ours:.1f} ms here, {1e3 * theirs:.1f} ms by Dynare")
    assert ours < theirs
