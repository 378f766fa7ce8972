"""Where samples come from: files, LSL streams and the simulator."""
