"""Data beside a model: reading them, their moments, and a fit by simulated moments."""
