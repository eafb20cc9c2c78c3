"""Dynare text in, a model out. Nothing in a file is ever run.

The text goes through `text`, `includes`, `macros`, `statements` and `reader` to become a `Source`.
`calibration` gives a source its numbers and its experiment, and `translation` its system of equations.
`files` opens a file, and `model` is the result, built on `parameters` and `preferences`.
"""
