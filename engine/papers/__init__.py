"""The five papers behind the project, recomputed. Nothing is stored but the published figures."""
