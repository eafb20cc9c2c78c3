"""Dynamic programs that users write, and models that hold populations of them."""
