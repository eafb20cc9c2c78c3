"""What `panel serve dashboard` runs once, before the first visitor."""

import gc
import os

from tornado.ioloop import PeriodicCallback

from dashboard.server import access

access.install()  # now, since the server listens before `on_server_loaded`, and carries on if that fails
FIRST_PROCESS = os.getpid()


def on_server_loaded(server_context: object) -> None:
    if os.getpid() != FIRST_PROCESS:  # forked by Tornado, which passes no signal on to end it
        PeriodicCallback(lambda: None if os.getppid() == FIRST_PROCESS else os._exit(0), 500).start()
    gc.disable()  # importing leaves next to no garbage, and looking for it takes half a second
    try:
        from dashboard.server.app import prepare

        prepare()
    finally:
        gc.freeze()
        gc.enable()
