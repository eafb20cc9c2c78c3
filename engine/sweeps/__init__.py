"""One model solved at many settings: in series, on all cores or on a cluster."""
