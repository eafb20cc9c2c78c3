"""What can be asked of a solution, whichever method found it."""
