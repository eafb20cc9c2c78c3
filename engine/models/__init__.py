"""One economy a file."""
