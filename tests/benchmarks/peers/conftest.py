"""`run_dolo.py` runs in dolo's own environment, so it cannot be imported in a search for doctests."""

collect_ignore = ["run_dolo.py"]
