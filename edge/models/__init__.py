"""What a model is, how it is stored, and how it is evaluated."""
