"""What holds for every picture."""

import json

import numpy as np

from dashboard.live.job import Report, Request
from dashboard.live.reply import reply
from dashboard.plots import Heatmap, Note
from dashboard.plots.layers import Layers, Look


def assert_presentable(picture):
    """It can be sent, no word in it is undefined, each plot shows something, and each blank says why."""
    message = json.dumps(reply(Report(Request(1), _Named, _Named, (), picture=picture)), allow_nan=False)
    words = json.loads(message)["picture"]
    assert not {"nan", "inf", "None"} & set(words["headline"].replace(".", " ").replace(",", " ").split())
    for card in picture.cards:
        if isinstance(card, Note):
            assert len(card.text) > 20
    for plot in picture.plots:
        layers = Layers(plot, Look())
        assert np.isfinite([layers.x, layers.y]).all()
        assert any(
            isinstance(m, Heatmap) or np.isfinite(plot.y.place(m.points()[1])).any() for m in plot.marks
        )


class _Named:
    slug = "any"
