"""`pealab serve`: `panel serve` on this package, from any folder."""

from __future__ import annotations

import argparse
import os
import re
import socket
import sys
from pathlib import Path
from urllib.parse import urlsplit

LOCAL = "127.0.0.1"


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "file", nargs="?", help="a Python file whose models join the pages, and follow its edits"
    )
    parser.add_argument("--port", type=int, default=5006, help="default: %(default)s")
    parser.add_argument("--address", default=LOCAL, help="where to listen; the default is this computer only")
    parser.add_argument(
        "--host",
        action="append",
        default=[],
        metavar="NAME[:PORT]",
        help="a name or address by which visitors reach this server; may be repeated",
    )
    parser.add_argument(
        "--processes", type=int, default=1, help="for a class: one for each core (not on Windows)"
    )
    parser.add_argument("--tours", type=Path, metavar="FOLDER", help="offer the tours in this folder too")
    parser.add_argument("--no-show", action="store_true", help="do not open a browser")


def serve(arguments: argparse.Namespace) -> None:
    _check(arguments)
    own = [] if arguments.address == "0.0.0.0" else [arguments.address]
    hosts = (*(f"{name}:{arguments.port}" for name in ("localhost", LOCAL, *own)), *arguments.host)
    allowed = dict.fromkeys(origin for host in hosts for origin in origins(host, arguments.port))
    import panel.command

    from dashboard.commands.served_file import ServedFile
    from dashboard.live import watching
    from dashboard.server import routing
    from dashboard.teaching import tours

    if arguments.file:
        watching.file = served = ServedFile(arguments.file)
        if served.programs:
            print(f"The page Households has a view of {', '.join(served.programs)}.")
        routing.INTERPRETED.clear()  # a new process would not know these models
    if arguments.tours:
        tours.add_folder(arguments.tours)
    sys.argv = [
        *("panel", "serve", str(Path(__file__).parents[1])),
        *("--address", arguments.address, "--port", str(arguments.port)),
        *("--num-procs", str(arguments.processes)),
        *(f"--allow-websocket-origin={origin}" for origin in allowed),
        *([] if arguments.no_show or arguments.processes > 1 else ["--show"]),
    ]
    panel.command.main()


def origins(host: str, port: int) -> list[str]:
    """What Bokeh must allow for visitors who type `host` to reach a server that listens on `port`.

    Browsers send the name in small letters. They leave out the ports 80 and 443, and Bokeh then assumes 80.
    A name with no port may be this server's, or that of a proxy in front of it.

    >>> origins("Room-PC", 5006), origins("lab.example.edu:443", 5006)
    (['room-pc:5006', 'room-pc:80'], ['lab.example.edu:443', 'lab.example.edu:80'])
    """
    try:
        address = urlsplit(host.strip() if "//" in host else f"//{host.strip()}")
        name, given = (address.hostname or "").encode("idna").decode(), address.port
    except ValueError:
        name = ""
    if not re.fullmatch(r"[\w*.-]+", name):
        raise ValueError(
            f"{host!r} is no name or IPv4 address. Write --host lab.example.edu or --host 10.0.0.5:8080."
        )
    ports = [given or port, *[80] * (given in (None, 443))]
    return [f"{name}:{number}" for number in dict.fromkeys(ports)]


def _check(arguments: argparse.Namespace) -> None:
    if not 1 <= arguments.port <= 65535:
        raise ValueError(f"--port must be from 1 to 65535, but it is {arguments.port}.")
    most = 64 if hasattr(os, "fork") else 1
    if not 1 <= arguments.processes <= most:
        raise ValueError(f"--processes must be from 1 to {most} here, but it is {arguments.processes}.")
    if arguments.address == "0.0.0.0" and not arguments.host:
        raise ValueError("With --address 0.0.0.0, give the name that visitors will type: --host NAME.")
    try:
        socket.create_server((arguments.address, arguments.port)).close()
    except OSError as error:
        raise ValueError(
            f"Cannot listen on {arguments.address}, port {arguments.port}: {error.strerror}. "
            "Choose another --port or --address."
        ) from None
