"""Families of functions of the states, in which methods seek a rule: polynomials, splines and tables."""
