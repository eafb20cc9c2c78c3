"""Public names, by subject, for whoever builds a page or a plot on the engine. These files hold no code."""
