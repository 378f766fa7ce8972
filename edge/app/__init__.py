"""What the commands run: a drive, a trial, the demo and the doctor."""
