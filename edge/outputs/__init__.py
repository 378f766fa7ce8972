"""Where events go. None of these can delay a decision."""
