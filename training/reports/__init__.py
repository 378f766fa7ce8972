"""Shows figures as text and as self-contained HTML."""
