"""The `pealab` command. A subcommand is imported only when asked for, so that `--help` is instant."""

import argparse
import importlib
import os
import sys
import traceback
import warnings
from collections.abc import Sequence

#: Each subcommand's module, the function that runs it, and what it does. The module has `add_arguments`.
COMMANDS = {
    "serve": ("dashboard.commands.serve", "serve", "Start the dashboard."),
    "lessons": ("dashboard.commands.lessons", "run", "Copy the lessons to a folder and open JupyterLab."),
    "solve": ("dashboard.commands.solve", "run", "Solve one model."),
    "sweep": ("dashboard.commands.sweep", "run", "Solve a model at each point of a grid."),
    "estimate": ("dashboard.commands.estimate", "run", "Fit a model to data by simulated moments."),
    "handout": ("dashboard.commands.handout", "run", "Write a view or a tour as one offline HTML file."),
    "replicate": ("dashboard.commands.replicate", "run", "Recompute the papers' results beside their own."),
}
BAD_INPUT, INTERRUPTED, PIPE_CLOSED = 2, 130, 141


def main(argv: Sequence[str] | None = None) -> int:
    """Run a command line, and return its exit status: 0, 1 for a failed solve or 2 for bad input."""
    words = list(sys.argv[1:] if argv is None else argv)
    for stream in (sys.stdout, sys.stderr):
        if hasattr(stream, "reconfigure"):
            stream.reconfigure(encoding="utf-8")  # reasons hold Greek letters, whatever the locale
    try:
        arguments = _parser(words[:1]).parse_args(words or ["--help"])
        with warnings.catch_warnings():
            warnings.showwarning = lambda message, *_, **__: print(f"pealab: {message}", file=sys.stderr)
            status = arguments.run(arguments) or 0
        sys.stdout.flush()
    except BrokenPipeError:  # as after `| head`; Python would complain again when it exits
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return PIPE_CLOSED
    except (ValueError, OSError) as error:
        named = isinstance(error, OSError) and error.filename
        message = f"{error.filename}: {error.strerror}." if isinstance(error, OSError) and named else error
        print(f"pealab: {message}", file=sys.stderr)
        return BAD_INPUT
    except KeyboardInterrupt:
        return INTERRUPTED
    except SystemError as error:  # what compiled code makes of Ctrl-C
        if "KeyboardInterrupt" not in "".join(traceback.format_exception(error)):
            raise
        return INTERRUPTED
    return int(status)


def _parser(chosen: list[str]) -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="pealab",
        description="Solve nonlinear rational-expectations models, and watch how it is done.",
        epilog="For a command's options: pealab COMMAND --help",
    )
    commands = parser.add_subparsers(title="commands", metavar="COMMAND", required=True)
    for name, (path, function, about) in COMMANDS.items():
        command = commands.add_parser(name, help=about, description=about)
        if name in chosen:
            module = importlib.import_module(path)
            module.add_arguments(command)
            command.set_defaults(run=getattr(module, function))
    return parser


if __name__ == "__main__":
    sys.exit(main())
