"""One solver a file or folder. None names a model."""
