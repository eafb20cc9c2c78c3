"""What the global methods share: the region that is fitted, the starts, and finer quadrature."""
