"""Labels, and alerts counted against them."""
