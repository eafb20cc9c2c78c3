"""What a model, a method and a solution are, and how an economy is simulated."""
