"""Turn other computers away, unless the person who started the server asked to serve them.

`panel serve` listens on every network by default. To ask is to give it `--address`, or to allow a name
other than this computer's with `--allow-websocket-origin` or BOKEH_ALLOW_WS_ORIGIN.
"""

from __future__ import annotations

import ipaddress
import logging
import socket
from typing import Any
from urllib.parse import urlsplit

from bokeh.server.tornado import BokehTornado
from bokeh.settings import settings
from tornado.web import Application, RequestHandler, stream_request_body

REFUSAL = (
    "This PEA Lab serves only the computer that it runs on. To serve others, start it with: "
    "pealab serve --address 0.0.0.0 --host NAME, where NAME is the name or address that they type."
)


def install() -> None:
    """Put the check before all routes: the page, its websocket and the static files."""
    BokehTornado.find_handler = _find_handler


def _find_handler(server: Any, request: Any, **options: Any) -> Any:
    if _is_from_this_computer(request) or _serves_others(server):
        return Application.find_handler(server, request, **options)
    return server.get_handler_delegate(request, _Refusal)


def _is_from_this_computer(request: Any) -> bool:
    """The socket's peer must be, and so must any visitor that a trusted proxy's headers name."""
    connection = request.connection.stream.socket
    if connection is None:  # it has closed
        return False
    if connection.family not in (socket.AF_INET, socket.AF_INET6):
        return True
    peers = request.connection.context.address[0], request.remote_ip
    return all(_is_loopback(peer) or peer == connection.getsockname()[0] for peer in peers)


def _serves_others(server: Any) -> bool:
    origins = settings.allowed_ws_origin() or server.websocket_origins
    address = server._absolute_url.partition("//")[2].rpartition(":")[0]  # "localhost" unless it was given
    return not all(map(_is_loopback, [address, *(urlsplit(f"//{x}").hostname or "" for x in origins)]))


def _is_loopback(host: str) -> bool:
    try:
        address = ipaddress.ip_address(host)
    except ValueError:
        return host in ("", "localhost")
    return (getattr(address, "ipv4_mapped", None) or address).is_loopback


@stream_request_body  # so that a stranger's upload is not read first
class _Refusal(RequestHandler):
    def prepare(self) -> None:
        logging.getLogger(__name__).warning("Turned away %s. %s", self.request.remote_ip, REFUSAL)
        self.set_status(403)
        self.set_header("Content-Type", "text/plain; charset=utf-8")
        self.finish(REFUSAL)

    def data_received(self, chunk: bytes) -> None:
        pass
