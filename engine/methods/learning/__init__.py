"""Least-squares learning: agents who revise PEA's beliefs after each period."""
