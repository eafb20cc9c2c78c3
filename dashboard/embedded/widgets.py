"""A view's controls as Panel's own widgets."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import replace
from typing import Any

import numpy as np
import panel as pn

from dashboard.live.controls import Buttons, Checklist, Control, Editor, Menu, Player, Presets, Slider, Switch
from dashboard.live.page import Form
from dashboard.plots.axes import number

WIDTH = 240
PRESET = "preset"  # the name of a view's menu of presets
NO_PRESET = "–"


class Widgets:
    """Keeps a widget for each control of the newest form. `on_change(control, value)` hears the user only."""

    def __init__(self, on_change: Callable[[Control | Presets, Any], None]) -> None:
        self.named: dict[str, pn.widgets.Widget] = {}
        self.row = pn.FlexBox()
        self._folded = pn.FlexBox()
        self.more = pn.Card(
            self._folded, title="More", collapsed=True, visible=False, sizing_mode="stretch_width"
        )
        self._on_change, self._writing = on_change, False
        self._controls: dict[str, Control | Presets] = {}
        self._boxes: dict[str, pn.Column] = {}

    def show(self, form: Form, lengths: Mapping[str, int]) -> None:
        """Follow the form. A widget is made anew only if its control differs in more than its default."""
        shown = {
            control.name if isinstance(control, Control) else PRESET: control
            for control in form.controls
            if form.place(control) != "hidden"
        }
        self._writing = True
        try:
            self.named = {name: self._widget(name, control, form, lengths) for name, control in shown.items()}
        finally:
            self._writing = False
        self._controls = shown
        for box, folded in ((self.row, False), (self._folded, True)):
            wanted = [self._placed(name) for name, c in shown.items() if (form.place(c) == "more") == folded]
            if wanted != box.objects:
                box.objects = wanted
        self.more.visible = bool(self._folded.objects)

    def _placed(self, name: str) -> Any:
        """A player is often replaced. In a box of its own, that does not end a drag on its neighbour."""
        if not isinstance(widget := self.named[name], pn.widgets.Player):
            return widget
        box = self._boxes.setdefault(name, pn.Column())
        if box.objects != [widget]:
            box.objects = [widget]
        return box

    def _widget(self, name: str, control: Control | Presets, form: Form, lengths: Mapping[str, int]) -> Any:
        widget = self.named.get(name)
        end = (
            max(int(lengths.get(name, getattr(widget, "end", 1))), 1) if isinstance(control, Player) else None
        )
        # In the browser a player that is given a new end keeps its value within the old one.
        if widget is None or _shape(self._controls[name]) != _shape(control) or (end and widget.end != end):
            widget = new_widget(control)
            widget.param.watch(lambda event: self._changed(name, event.new), "value")
        if isinstance(control, Presets):
            widget.value = control.spec(form.settings, form.display)["chosen"] or NO_PRESET
            return widget
        value = form.settings[name]
        if end and isinstance(control, Player):
            pause = max(50, round(1000 * control.seconds / end))
            step = max(1, round(end * pause / (1000 * control.seconds)))
            value = Player.position(value, end)
            widget.param.update(end=end, interval=pause, step=step)
        elif isinstance(widget, pn.widgets.DiscreteSlider) and value not in widget.values:
            widget.param.update(options={number(x): x for x in sorted([*widget.values, value])}, value=value)
        if _meant(control, widget.value) != value:  # an echo would pull back a handle that has moved on
            widget.value = Checklist.ticked(value) if isinstance(control, Checklist) else value
        return widget

    def _changed(self, name: str, value: Any) -> None:
        if not self._writing and name in self._controls:
            control = self._controls[name]
            self._on_change(control, _meant(control, value))


def _meant(control: Control | Presets, value: Any) -> Any:
    """A slider in the browser sends 0.8200000000000001 for 0.82."""
    if isinstance(control, Checklist):
        return control.read(",".join(value) or "none")
    return round(value, 12) if isinstance(control, Slider) else value


def new_widget(control: Control | Presets) -> pn.widgets.Widget:
    if isinstance(control, Presets):
        return pn.widgets.Select(label=control.label, options=[NO_PRESET, *control.options], width=WIDTH)
    common = {"label": control.label, "value": control.read(None), "width": WIDTH}
    if isinstance(control, Switch):
        return pn.widgets.Checkbox(align="end", **common)
    if isinstance(control, Checklist):
        options = {label: x for x, label in control.options.items()}
        return pn.widgets.MultiChoice(options=options, **common | {"value": []})
    if isinstance(control, Menu):
        options = {label: x for x, label in control.options.items()}
        if len(options) < len(control.options):  # a label that was cut short may stand twice
            options = {x: x for x in control.options}
        if isinstance(control, Buttons):
            return pn.widgets.RadioButtonGroup(options=options, align="end", **common | {"width": None})
        return pn.widgets.Select(options=options, **common)
    if isinstance(control, Player):
        buttons = {"visible_buttons": ["previous", "pause", "play", "next"], "show_loop_controls": False}
        return pn.widgets.Player(show_value=True, **buttons, **common | {"value": 0})
    if isinstance(control, Editor):
        look = {"rows": 14, "stylesheets": ["textarea { font-family: monospace }"]}
        return pn.widgets.TextAreaInput(max_length=control.longest, **look, **common | {"width": 3 * WIDTH})
    assert isinstance(control, Slider)
    low, high, common["label"] = control.low, control.high, f"{control.symbol} {control.label}".strip()
    if control.log:
        return pn.widgets.DiscreteSlider(options={number(x): x for x in _rungs(control)}, **common)
    if control.whole:
        return pn.widgets.IntSlider(start=int(low), end=int(high), step=int(control.step or 1), **common)
    step = control.step or 10 ** np.floor(np.log10((high - low) / 50))
    # The browser counts steps from the low end, and must still reach round values.
    step = next((x for x in (step, step / 2, step / 10) if abs(low / x - round(low / x)) < 1e-6), step)
    return pn.widgets.FloatSlider(start=low, end=high, step=step, format="0[.][0000]", **common)


def _rungs(slider: Slider) -> list[float]:
    """Values evenly spaced in logs, with 1, 2 and 5 times each power of ten, and the default."""
    rungs = [
        round(x) if slider.whole else float(f"{x:.2g}") for x in np.geomspace(slider.low, slider.high, 41)
    ]
    rungs += [float(f"{m}e{n}") for m in (1, 2, 5) for n in range(0 if slider.whole else -12, 12)]
    return sorted({slider.read(x) for x in (*np.clip(rungs, slider.low, slider.high), slider.default)})


def _shape(control: Control | Presets) -> Control | Presets:
    return replace(control, default=0) if isinstance(control, Slider) else control
