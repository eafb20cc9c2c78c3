"""Experiments on particular models: unlike an analysis, each may name its model and its method."""
