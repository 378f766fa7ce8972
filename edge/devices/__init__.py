"""Hardware: what sounds, what is pressed, and what keeps the computer awake."""
