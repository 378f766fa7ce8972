"""What every other folder stands on: errors, files, text, array types and timing."""
