"""What keeps a page live: settings in, pictures computed with the newest winning, plots updated."""
