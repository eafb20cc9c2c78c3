import os
import shutil
import subprocess
import sys
from pathlib import Path

import engine


def test_an_install_with_nowhere_to_keep_a_cache_still_runs_and_names_the_way_out(tmp_path):
    """A file stands where each cache folder would be made, which stops root too."""
    copy = shutil.copytree(
        Path(engine.__file__).parent, tmp_path / "engine", ignore=shutil.ignore_patterns("__pycache__")
    )
    for folder in (copy, *copy.rglob("*/")):
        (folder / "__pycache__").touch()
    (tmp_path / "home").touch()
    env = {name: x for name, x in os.environ.items() if name not in ("NUMBA_CACHE_DIR", "XDG_CACHE_HOME")}
    code = (
        "import numpy as np; from engine.kernels.simulation import first_fault\n"
        "print(first_fault(np.array([[1.0, -1.0]]), np.array([True])))"
    )
    env |= {"HOME": str(tmp_path / "home"), "PYTHONPATH": str(tmp_path)}
    done = subprocess.run([sys.executable, "-c", code], cwd=tmp_path, env=env, capture_output=True, text=True)
    assert done.stdout.strip() == "(1, 0)", done.stderr
    assert done.stderr.count("NUMBA_CACHE_DIR") == 1


def test_a_kernel_is_compiled_again_when_one_that_it_calls_is_edited(tmp_path):
    shutil.copy(Path(engine.__file__).parent / "kernels/compiling.py", tmp_path)
    header = "from compiling import kernel\n{}\n@kernel\n"
    (tmp_path / "outer.py").write_text(header.format("from inner import one") + "def two(): return 2 * one()")

    def result(number):
        (tmp_path / "inner.py").write_text(header.format("") + f"def one(): return {number}")
        code = "import outer; print(outer.two())"
        return int(subprocess.check_output([sys.executable, "-B", "-c", code], cwd=tmp_path))

    assert [result(1), result(10)] == [2, 20]


def test_a_kernel_is_compiled_again_when_the_class_of_its_argument_is_renamed(tmp_path):
    shutil.copy(Path(engine.__file__).parent / "kernels/compiling.py", tmp_path)
    for name in "Old", "Newer":
        (tmp_path / "own.py").write_text(
            "from collections import namedtuple\nfrom compiling import kernel\n"
            f"{name} = namedtuple({name!r}, 'x')\n@kernel\ndef twice(given): return 2 * given.x"
        )
        code = f"import own; print(own.twice(own.{name}(4)))"
        assert int(subprocess.check_output([sys.executable, "-B", "-c", code], cwd=tmp_path)) == 8
