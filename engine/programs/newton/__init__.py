"""The fixed point of an Euler equation's backward step, by Newton's method."""
