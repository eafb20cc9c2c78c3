"""The controls of a page. Each names one setting, and checks whatever a link or a browser sends for it."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from dataclasses import KW_ONLY, dataclass
from typing import Any

from dashboard.plots.axes import number
from engine.toolkit.files import typed_number

__all__ = [
    "Button",
    "Buttons",
    "Checklist",
    "Editor",
    "Menu",
    "Player",
    "Presets",
    "Slider",
    "Switch",
    "Upload",
]

Settings = Mapping[str, Any]
SERVER_ONLY = ("format_1_default", "format_2_default", "retired", "unpack")


class BadValue(ValueError):
    """A value that a control cannot take. `instead` is the nearest that it can, or its default."""

    def __init__(self, problem: str, instead: Any) -> None:
        super().__init__(problem)
        self.instead = instead


def quoted(raw: Any) -> str:
    text = str(raw)
    return f"“{text[:40]}{'…' * (len(text) > 40)}”"


@dataclass(frozen=True)
class Control:
    """One setting of a view, with its default and the values that it may take."""

    #: The key in the settings and in the link.
    name: str
    #: What it is, in plain words.
    label: str
    _: KW_ONLY
    #: "side", "more" (folded away), "hidden" (kept for another view), or the position of its card.
    place: str | int = "side"
    #: A longer explanation, shown on hover or on a tap of the label.
    help: str = ""
    #: A change puts each other setting whose name begins with one of these back to its default.
    #: For an editor that is when its text is replaced. A mere edit resets those whose default it changes.
    resets: tuple[str, ...] = ()
    #: The default in links and tours of format 1, if it has changed since.
    format_1_default: Any = None
    #: The same for format 2, and also for format 1 unless that has its own.
    format_2_default: Any = None
    #: A hidden control that old links may set. It comes back under More while it has a chosen value.
    retired: bool = False

    def read(self, raw: Any) -> Any:
        """The checked value. None asks for the default."""
        raise NotImplementedError

    def former_default(self, format: int) -> Any:
        """The default in links and tours of this format, or None if it is today's."""
        since = (self.format_1_default, self.format_2_default)[format - 1 :]
        return next((value for value in since if value is not None), None)

    def describe(self, value: Any) -> str:
        """The setting in a few words, such as "γ = 2"."""
        return f"{self.label}: {value}"

    def spec(self) -> dict[str, Any]:
        """What the browser needs to build it."""
        fields = {name: x for name, x in vars(self).items() if name not in SERVER_ONLY}
        return {"kind": type(self).__name__.lower(), **fields, "default": self.read(None)}


@dataclass(frozen=True)
class Slider(Control):
    """A number from `low` to `high`, which can be dragged or typed."""

    default: float
    low: float
    high: float
    #: By default a round hundredth of the range.
    step: float | None = None
    _: KW_ONLY
    symbol: str = ""
    log: bool = False
    whole: bool = False

    def read(self, raw: Any) -> float:
        if raw is None:
            return self._typed(self.default)
        if (x := typed_number(str(raw), self.whole)) is None:
            raise BadValue(f"{quoted(raw)} is not a number", self.read(None))
        if not self.low <= x <= self.high:
            problem = f"{quoted(raw)} is outside {number(self.low)} to {number(self.high)}"
            raise BadValue(problem, self._typed(min(max(x, self.low), self.high)))
        if self.whole and x != round(x):
            raise BadValue(f"{quoted(raw)} is not a whole number", round(x))
        return self._typed(x)

    def _typed(self, x: float) -> float:
        return round(x) if self.whole else float(x)

    def describe(self, value: Any) -> str:
        return f"{self.symbol or self.label} = {number(value, 4)}"


@dataclass(frozen=True)
class Player(Control):
    """Plays or scrubs through 0 to `Picture.lengths[name]`. The value −1 is the last of them."""

    default: int = -1
    #: The time that a whole play should take.
    seconds: float = 6.0

    def read(self, raw: Any) -> int:
        return int(Slider(self.name, self.label, self.default, -1, 10**7, whole=True).read(raw))

    def describe(self, value: Any) -> str:
        return f"{self.label} {'last' if value < 0 else value}"

    @staticmethod
    def position(value: int, last: int) -> int:
        """Where a player at this value stands, among 0 to `last`."""
        return last if value < 0 else min(value, last)


@dataclass(frozen=True)
class Menu(Control):
    """One of `options`, which maps each value to its label. The default is the first, unless given."""

    options: Mapping[str, str]
    default: str | None = None

    def read(self, raw: Any) -> str:
        if raw is None:
            return self.default or next(iter(self.options))
        if str(raw) not in self.options:
            raise BadValue(f"{quoted(raw)} is not one of {', '.join(self.options)}", self.read(None))
        return str(raw)

    def describe(self, value: Any) -> str:
        return super().describe(self.options[value])

    def spec(self) -> dict[str, Any]:
        return {**super().spec(), "options": list(self.options.items())}


@dataclass(frozen=True)
class Buttons(Menu):
    """A menu whose few options are all in plain view."""


@dataclass(frozen=True)
class Switch(Control):
    """On or off."""

    default: bool = False

    def read(self, raw: Any) -> bool:
        word = str(self.default if raw is None else raw).lower()
        if word not in ("true", "false", "1", "0", "on", "off"):
            raise BadValue(f"{quoted(raw)} is neither true nor false", self.default)
        return word in ("true", "1", "on")

    def describe(self, value: Any) -> str:
        return super().describe("on" if value else "off")


@dataclass(frozen=True)
class Button(Switch):
    """It is on from a press until the work is done, or until another control is used. See `Picture.moves`."""


@dataclass(frozen=True)
class Checklist(Control):
    """Any number of `options`. The value has the ticked ones with commas between, or is "none"."""

    options: Mapping[str, str]
    default: Sequence[str] = ()

    @staticmethod
    def ticked(value: str) -> list[str]:
        return [] if value == "none" else value.split(",")

    def read(self, raw: Any) -> str:
        ticked = self.default if raw is None else self.ticked(str(raw))
        value = ",".join(option for option in self.options if option in ticked) or "none"
        if strangers := [name for name in ticked if name not in self.options]:
            raise BadValue(f"{quoted(strangers[0])} is not on the list", value)
        return value

    def describe(self, value: Any) -> str:
        return super().describe(", ".join(self.options[name] for name in self.ticked(value)) or "none")

    def spec(self) -> dict[str, Any]:
        return {**super().spec(), "options": list(self.options.items())}


@dataclass(frozen=True)
class Editor(Control):
    """Text to type, paste, drop or upload, in the left column. `Picture.marks[name]` flags a line."""

    default: str = ""
    #: In characters.
    longest: int = 500_000
    #: The endings that the upload button offers.
    accept: str = ""
    #: Makes the text from uploaded files, given by name. Without it, one text file can be uploaded.
    unpack: Callable[[Mapping[str, bytes]], str] | None = None

    def read(self, raw: Any) -> str:
        if raw is not None and len(str(raw)) > self.longest:
            raise BadValue(f"the text is longer than {self.longest:,} characters", "")
        return self.default if raw is None else str(raw)

    def describe(self, value: Any) -> str:
        return f"another {self.label.lower()}"

    def spec(self) -> dict[str, Any]:
        return {**super().spec(), "default": None, "several": self.unpack is not None}


@dataclass(frozen=True)
class Upload(Editor):
    """A file that is not shown. Its value is the text that `unpack` makes of it, or else empty."""

    #: The label while it holds a file.
    filled: str = "Your file"

    def describe(self, value: Any) -> str:
        return self.filled if value else self.label


@dataclass(frozen=True)
class Presets:
    """A menu that sets the listed values and resets all others but `method`. It shows any that matches."""

    options: Mapping[str, Settings]
    label: str = "Preset"
    _: KW_ONLY
    #: Settings that a preset leaves as they are, unless it lists them.
    keeps: tuple[str, ...] = ("method",)
    #: A further test of the settings, which they must pass to be shown as a preset.
    only_if: Callable[[Settings], object] | None = None

    def values_of(self, name: str, settings: Settings) -> dict[str, Any]:
        return {**{key: settings[key] for key in self.keeps if key in settings}, **self.options[name]}

    def spec(self, settings: Settings, display: Settings) -> dict[str, Any]:
        matching: Sequence[str] = [
            name
            for name, values in self.options.items()
            if all(key in display or settings.get(key, value) == value for key, value in values.items())
        ]
        chosen = max(matching, key=lambda name: len(self.options[name]), default="")
        chosen = chosen if self.only_if is None or self.only_if(settings) else ""
        options = [(name, self.values_of(name, settings)) for name in self.options]
        spec = {"kind": "presets", "name": "preset", "place": "side"}
        return {**spec, "label": self.label, "options": options, "chosen": chosen}
