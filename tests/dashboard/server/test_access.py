"""Who is served. Each server listens on the loopback address alone, and the peer's address is faked."""

import http.client
import os
import signal
import sys
import time

import psutil
import pytest
from bokeh.util.token import generate_jwt_token

from tests.browser.driver import ROOT, Server

#: `panel serve`, for which a connection from 127.0.0.2 comes from an address reserved for documentation.
FAKED = """
import socket, panel.command, bokeh.server.server as server, dashboard.server.app as app
accept, bind = socket.socket.accept, server.bind_sockets
def from_elsewhere(listener):
    connection, peer = accept(listener)
    return connection, ("192.0.2.7", peer[1]) if peer[0] == "127.0.0.2" else peer
socket.socket.accept = from_elsewhere
server.bind_sockets = lambda address, port: bind("127.0.0.1", port)
app.prepare = lambda: 1 / 0  # the check must not depend on it, and no solver is needed
panel.command.main()
"""
PATHS = ["/dashboard", "/dashboard/ws", "/dashboard/static/shell.js", "/static/js/bokeh.min.js", "/"]
SERVED, REFUSED = [200, 101, 200, 200, 302], [403] * 5
STRANGER = "127.0.0.2"

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="It needs a second loopback address.")


def served(*options, **variables):
    env = {**os.environ, "PYTHONPATH": str(ROOT), **variables}
    return Server(sys.executable, "-c", FAKED, "serve", "dashboard", "--port={port}", *options, env=env)


def get(server, path, source, origin="", **headers):
    """Only a browser is honest about its origin, so by default it claims to be this computer's."""
    if path.endswith("/ws"):
        headers |= {
            "Origin": f"http://{origin or f'localhost:{server.port}'}",
            "Connection": "Upgrade",
            "Upgrade": "websocket",
            "Sec-WebSocket-Version": "13",
            "Sec-WebSocket-Key": "A" * 22 + "==",
            "Sec-WebSocket-Protocol": f"bokeh, {generate_jwt_token('mine')}",
        }
    connection = http.client.HTTPConnection("127.0.0.1", server.port, 60, (source, 0))
    connection.request("GET", path, headers=headers)
    return connection.getresponse()


def statuses(server, source, origin="", **headers):
    return [get(server, path, source, origin, **headers).status for path in PATHS]


def test_the_readmes_command_serves_this_computer_alone():
    with served() as server:
        assert statuses(server, "127.0.0.1") == SERVED
        assert statuses(server, STRANGER, Host=f"localhost:{server.port}") == REFUSED
        assert b"--address 0.0.0.0" in get(server, "/dashboard", STRANGER).read()
        assert "Turned away 192.0.2.7" in server.log


@pytest.mark.slow
@pytest.mark.load
def test_a_tunnels_port_or_a_forged_header_lets_no_stranger_in():
    with served("--use-xheaders", "--allow-websocket-origin=localhost:8080") as server:
        assert statuses(server, "127.0.0.1", "localhost:8080") == SERVED
        assert statuses(server, STRANGER, "localhost:8080", **{"X-Real-Ip": "127.0.0.1"}) == REFUSED


@pytest.mark.slow
@pytest.mark.load
@pytest.mark.parametrize(
    ("options", "variables", "origin"),
    [
        (["--address=0.0.0.0"], {}, ""),
        (["--allow-websocket-origin=lab.example.edu"], {}, "lab.example.edu"),
        ([], {"BOKEH_ALLOW_WS_ORIGIN": "lab.example.edu"}, "lab.example.edu"),
    ],
)
def test_others_are_served_when_that_is_asked_for(options, variables, origin):
    with served(*options, **variables) as server:
        assert statuses(server, STRANGER, origin) == SERVED


@pytest.mark.slow
@pytest.mark.load
def test_the_manuals_command_for_a_class_serves_others_and_ends_whole_on_sigterm():
    manual = (ROOT / "docs/hosting.md").read_text("utf-8").splitlines()
    words = next(line for line in manual if line.startswith("pealab serve --address")).split()[1:]
    code = FAKED.replace("import socket,", "import socket, dashboard.commands.cli as cli,")
    code = code.replace(
        "panel.command.main()", "socket.create_server = lambda _: socket.socket(); cli.main()"
    )
    with Server(sys.executable, "-c", code, *words, "--port={port}") as server:
        assert statuses(server, STRANGER, f"lab.example.edu:{server.port}") == SERVED
        children = psutil.Process(server.process.pid).children()
        server.process.send_signal(signal.SIGTERM)
        deadline = time.monotonic() + 60
        while time.monotonic() < deadline and any(map(runs, children)):
            time.sleep(0.1)
        assert len(children) == 2 and not any(map(runs, children))


def runs(process):
    try:
        return process.status() != psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return False
