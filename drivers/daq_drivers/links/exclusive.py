"""A serial port for us alone. Two readers each get some of the bytes, and `12.34` can become `2413`."""

import ctypes
import os
import stat
import sys
from contextlib import suppress
from pathlib import Path

if sys.platform != "win32":
    import fcntl
    import termios

_IN_OPEN = 0x20


class Claim:
    """pyserial's `exclusive` binds only those who ask for it. TIOCEXCL binds all later comers, except root."""

    def __init__(self, descriptor: int) -> None:
        self._descriptor = descriptor
        self._opens = -1
        if sys.platform != "win32":
            with suppress(OSError):
                fcntl.ioctl(descriptor, termios.TIOCEXCL)
        if sys.platform == "linux" and os.geteuid() == 0:  # as in a container, where the others are root too
            libc = ctypes.CDLL(None)
            self._opens = libc.inotify_init1(os.O_NONBLOCK | os.O_CLOEXEC)
            libc.inotify_add_watch(self._opens, f"/proc/self/fd/{descriptor}".encode(), _IN_OPEN)

    def intruder(self) -> str | None:
        """A program that has opened the port in spite of the claim."""
        if self._opens >= 0:
            with suppress(BlockingIOError):
                os.read(self._opens, 4096)
                return other_reader(f"/proc/self/fd/{self._descriptor}")
        return None

    def release(self) -> None:
        if sys.platform != "win32":
            with suppress(OSError):  # a pty would keep the claim after we close it
                fcntl.ioctl(self._descriptor, termios.TIOCNXCL)
        if self._opens >= 0:
            os.close(self._opens)
            self._opens = -1


def other_reader(port: str) -> str | None:
    """Another process that has the port open for reading, where Linux lets us see it."""
    if sys.platform != "linux" or not Path(port).is_char_device():
        return None
    device = os.path.realpath(port)
    for process in filter(str.isdigit, os.listdir("/proc")):  # noqa: PTH208 (pathlib takes several times as long)
        with suppress(OSError):
            if int(process) != os.getpid() and _reads(process, device):
                name = Path("/proc", process, "comm").read_text(errors="replace").strip()
                return f"{ascii(name)[1:-1]} (process {process})"
    return None


def _reads(process: str, device: str) -> bool:
    reads = False
    with os.scandir(f"/proc/{process}/fd") as entries:
        for entry in entries:
            with suppress(OSError):
                target = os.readlink(entry.path)  # noqa: PTH115
                if target.endswith("/ptmx") and device.startswith("/dev/pts/"):
                    return False  # the far end of a pty, such as socat, holds it open and does not read
                reads = reads or (target == device and bool(entry.stat(follow_symlinks=False).st_mode & stat.S_IRUSR))
    return reads
