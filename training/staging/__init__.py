"""Features and outputs for staging a whole night."""
