"""The models of `pealab serve FILE`, kept in step with the file as it is edited."""

from __future__ import annotations

import threading
from collections.abc import Mapping
from pathlib import Path

import engine
from dashboard.commands.model_files import lines_in, load_models, located
from dashboard.live.controls import Settings
from dashboard.pages import economies, households


class ServedFile:
    """See `watching.WatchedFile`. A mistake that the file has from the start is raised at once."""

    def __init__(self, path: str | Path) -> None:
        self._path, self._lock, self._mistake = Path(path).expanduser(), threading.Lock(), ""
        self._edition = self.edition()
        self._load()

    def edition(self) -> object:
        try:
            status = self._path.stat()
        except OSError:
            return None
        return status.st_mtime_ns, status.st_size

    def refresh(self) -> object:
        with self._lock:
            if (edition := self.edition()) != self._edition:
                self._edition, self._mistake = edition, ""
                try:
                    self._load()
                except (ValueError, OSError) as error:
                    self._mistake = f"{self._without_folder(str(error))} Save the file to try again."
            return edition

    def check(self, view: str, settings: Settings) -> None:
        ours = settings.get("model") in self.models or view in [f"my_{name}" for name in self.programs]
        if self._mistake and ours:
            raise ValueError(self._mistake)

    def blame(self, error: Exception) -> str:
        return self._without_folder(located(error, self._path)) if lines_in(error, self._path) else ""

    def _load(self) -> None:
        found = load_models(self._path)
        for name, model in found.items():
            self._check_names(name, model)
        self.programs = {name: model for name, model in found.items() if model.declares_grids}
        self.models = {name: model for name, model in found.items() if not model.declares_grids}
        economies.offer(self.models)
        households.offer(self.programs)

    def _check_names(self, name: str, model: engine.Model) -> None:
        """What a class inherits may name variables that it lacks, but what it states itself may not."""
        known = {*model.variables, *model.states}
        if not model.declares_grids:
            known |= {*model.auxiliary, *map(str, model.system.shocks)}
        examples = {"labels": '{"d": "debt"}', "measured_in": '{"d": "dollars"}', "drawn": '["c", "d"]'}
        for hook, stated in vars(type(model)).items():
            if hook not in examples or type(model).__module__.startswith("engine."):
                continue
            texts = isinstance(stated, Mapping) and all(isinstance(x, str) for x in stated.values())
            if not (isinstance(stated, list | tuple) if hook == "drawn" else texts):
                raise ValueError(f"{self._path}: in {name}, write {hook} as in {hook} = {examples[hook]}.")
            if strangers := [x for x in stated if str(x) not in known]:
                raise ValueError(
                    f"{self._path}: {name}.{hook} names {strangers[0]!r}, which is no variable. "
                    f"The variables are {', '.join(model.variables)}."
                )
        per_year = model.periods_per_year
        if per_year is not None and not (isinstance(per_year, int | float) and 0 < per_year < 1e6):
            raise ValueError(f"{self._path}: {name}.periods_per_year must be above 0, not {per_year!r}.")

    def _without_folder(self, message: str) -> str:
        """A sentence for the page. Visitors need not know where the server keeps its files."""
        return message.replace(str(self._path), self._path.name).rstrip(".") + "."
