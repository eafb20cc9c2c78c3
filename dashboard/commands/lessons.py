"""`pealab lessons`."""

import argparse
import importlib.util
import os
import shutil
import subprocess
import sys
from pathlib import Path

from dashboard.teaching.course import lesson_folder


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.epilog = "A file that is already in the folder is never touched. Delete one to get a fresh copy."
    parser.add_argument(
        "folder", nargs="?", type=Path, default=Path("pealab-lessons"), help="default: pealab-lessons"
    )
    parser.add_argument("--copy-only", action="store_true", help="do not start JupyterLab")
    parser.add_argument("--no-browser", action="store_true", help="print JupyterLab's address, not open it")
    parser.add_argument("--allow-root", action="store_true", help="let JupyterLab run as root, as in Docker")
    parser.add_argument("--port", type=int, help="for JupyterLab (default: the first free one from 8888)")


def run(arguments: argparse.Namespace) -> int:
    folder = arguments.folder.expanduser()
    if folder.exists() and not folder.is_dir():
        raise ValueError(f"{folder} is a file. Name a folder for the lessons.")
    folder.mkdir(parents=True, exist_ok=True)
    files = sorted(path for path in lesson_folder().glob("[!.]*") if path.is_file())
    missing = [path for path in files if not os.path.lexists(folder / path.name)]
    for path in missing:
        shutil.copyfile(path, folder / path.name)
    kept = f" The {len(files) - len(missing)} already there were left as they are." * (missing != files)
    print(f"Copied {len(missing)} file{'s' * (len(missing) != 1)} to {folder.resolve()}.{kept}", flush=True)
    return 0 if arguments.copy_only else _open(folder, arguments)


def _open(folder: Path, arguments: argparse.Namespace) -> int:
    if importlib.util.find_spec("jupyterlab") is None:
        raise ValueError('JupyterLab is not installed. In PEA Lab\'s folder: pip install ".[lessons]"')
    importlib.import_module("dashboard.progress").prepare_solvers()  # so that no lesson waits for it
    command = [sys.executable, "-m", "jupyterlab", f"--ServerApp.root_dir={folder.resolve()}"]
    command += [f"--LabApp.default_url=/lab/tree/{min(lesson_folder().glob('*.ipynb')).name}"]
    command += ["--no-browser"] * arguments.no_browser + ["--allow-root"] * arguments.allow_root
    command += [f"--port={arguments.port}"] * bool(arguments.port)
    if os.name == "posix":
        os.execv(sys.executable, command)  # JupyterLab takes this process's place, and so its signals
    return subprocess.call(command)
