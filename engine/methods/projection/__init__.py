"""Projection (Judd, 1992): make a residual vanish, in some sense, on a grid over a box of states."""
