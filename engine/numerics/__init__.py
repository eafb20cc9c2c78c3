"""Polynomials, quadrature, least squares and fixed-point steps. No economics."""
