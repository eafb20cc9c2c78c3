"""Open the lessons in JupyterLab, by the command that a student types."""

import json
import os
import secrets
import sys
from contextlib import contextmanager

from tests.browser.driver import PATIENCE, ROOT, Server

OFFLINE = {
    "news_url": None,
    "check_for_updates_class": "jupyterlab.NeverCheckForUpdate",
    "extension_manager": "readonly",
}


@contextmanager
def jupyterlab(folder):
    """Yields the address of the first lesson. The user's own Jupyter settings are left out of it."""
    settings, token = folder / "settings", secrets.token_hex()
    settings.mkdir()
    config = {"LabApp": {**OFFLINE, "expose_app_in_browser": True}}
    (settings / "jupyter_lab_config.json").write_text(json.dumps(config))
    places = dict.fromkeys(("JUPYTER_CONFIG_DIR", "JUPYTER_DATA_DIR", "IPYTHONDIR"), str(settings))
    env = {**os.environ, **places, "PYTHONPATH": str(ROOT), "JUPYTER_TOKEN": token}
    env["OPENBLAS_NUM_THREADS"] = "1"  # the other cores are for other tests
    command = [
        sys.executable,
        "-m",
        "dashboard.commands.cli",
        "lessons",
        "--no-browser",
        "--allow-root",
        "--port={port}",
    ]
    with Server(*command, cwd=folder, path=f"/?token={token}", env=env) as server:
        yield server.url


def run_all(page):
    """Run every cell of the open notebook, and return when the last has finished."""
    page.set_default_timeout(PATIENCE * 1000)
    page.wait_for_function(
        "window.jupyterapp?.shell.currentWidget?.sessionContext?.session?.kernel?.status === 'idle'"
    )
    page.evaluate("jupyterapp.commands.execute('notebook:run-all-cells').then(() => null)")


def reveal(page, words):
    """Scroll to the cell whose source holds these words: JupyterLab draws only what is in view."""
    page.evaluate(
        """async (words) => {
          const notebook = jupyterapp.shell.currentWidget.content
          const index = notebook.widgets.findIndex((cell) => cell.model.sharedModel.source.includes(words))
          await notebook.scrollToItem(Math.min(index + 1, notebook.widgets.length - 1), "end")
        }""",
        words,
    )
