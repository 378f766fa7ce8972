"""Lists and opens serial ports, and says why one cannot be opened."""

import errno
import os
import sys
from contextlib import suppress
from pathlib import Path
from typing import Any

from edge.base.errors import InputError

PORT_PATTERNS = ("ttyUSB*", "ttyACM*", "rfcomm*", "cu.usb*")
READ_S = 0.03
WRITE_S = 0.5


def serial_ports() -> list[str]:
    """Listed without opening any, since that resets some boards."""
    if sys.platform != "win32":
        return sorted(str(path) for pattern in PORT_PATTERNS for path in Path("/dev").glob(pattern))
    import winreg

    with suppress(OSError), winreg.OpenKey(winreg.HKEY_LOCAL_MACHINE, r"HARDWARE\DEVICEMAP\SERIALCOMM") as key:
        return [winreg.EnumValue(key, index)[1] for index in range(winreg.QueryInfoKey(key)[1])]
    return []


def forbidden_port(port: str) -> str | None:
    """Why this user may not open a port that is there, if they may not."""
    if sys.platform == "win32" or not Path(port).exists() or os.access(port, os.R_OK | os.W_OK):
        return None
    return f"permission to open {port} is denied; run sudo usermod -aG dialout $USER, and log in again"


def _why_not(port: str, error: OSError) -> str:
    # Windows denies access to a port that is in use, and pyserial passes that on only as text.
    if error.errno in (errno.EBUSY, errno.EAGAIN) or (sys.platform == "win32" and port in serial_ports()):
        return f"the port {port} is busy; close the program that has it, such as Arduino's serial monitor"
    if refusal := forbidden_port(port):
        return refusal
    if sys.platform == "win32" or not Path(port).exists():
        ports = ", ".join(serial_ports())
        return f"there is no port {port}; {f'choose from {ports}' if ports else 'none is here, so plug the board in'}"
    return f"{port} cannot be opened as a serial port ({error})"


def open_port(port: str, baud: int) -> Any:
    """A pyserial port, locked against others."""
    import serial

    try:
        return serial.Serial(port, baud, timeout=READ_S, write_timeout=WRITE_S, exclusive=True)
    except OSError as error:
        raise InputError(_why_not(port, error)) from None
