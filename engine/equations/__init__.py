"""The notation for models, its tracing, and the kernel that runs it."""
