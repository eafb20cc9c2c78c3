"""The parameterized expectations approach."""
