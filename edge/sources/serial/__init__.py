"""Makers' boards on a serial port: their three protocols, and a bridge from them to a stream."""
