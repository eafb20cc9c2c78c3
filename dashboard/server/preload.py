"""Importing this gets a worker process ready for a visitor's Dynare file, so that the first is quick."""

import gc

from threadpoolctl import threadpool_limits

from dashboard.live.job import Request, reports
from dashboard.server import routing
from engine.toolkit.solving import warm_pea

threadpool_limits(1)
warm_pea()
for view in routing.all_pages()["model"].views:
    list(reports(Request(0, "model", view.slug), routing.all_pages(), []))
gc.freeze()  # a collection would otherwise touch, and so copy, the memory that forked workers share
