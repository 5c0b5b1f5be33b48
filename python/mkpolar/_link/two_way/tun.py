# SPDX-License-Identifier: GPL-3.0-or-later
"""A network interface whose IP packets a station carries."""
import errno
import fcntl
import os
import selectors
import struct
from collections.abc import Callable
from contextlib import suppress

# These are from Linux's if_tun.h.
TUNSETIFF, IFF_TUN, IFF_NO_PI = 0x400454CA, 0x0001, 0x1000
LONGEST_NAME, LONGEST_PACKET = 15, 65535


class Tun:
    """A packet that finds the station's queue full is dropped, which tells TCP to slow down."""

    def __init__(self, name: str, selector: selectors.BaseSelector) -> None:
        if not 0 < len(name.encode()) <= LONGEST_NAME or any(c in name for c in "/: \t\n"):
            raise ValueError(
                f"--tun is '{name}'; use up to {LONGEST_NAME} letters and digits, such as mkpolar0"
            )
        try:
            self._device = os.open("/dev/net/tun", os.O_RDWR | os.O_NONBLOCK)
            request = struct.pack("16sH22x", name.encode(), IFF_TUN | IFF_NO_PI)
            made = fcntl.ioctl(self._device, TUNSETIFF, request)
        except OSError as error:
            is_taken = error.errno in (errno.EBUSY, errno.EINVAL)
            raise RuntimeError(
                f"cannot open the interface {name} ({error.strerror}); "
                + (
                    "that name is in use, so choose another"
                    if is_taken
                    else f"run as root, or first: sudo ip tuntap add {name} mode tun user $USER"
                )
            ) from None
        self.description = "interface " + made[:16].rstrip(b"\0").decode()
        self.dropped = 0
        selector.register(self._device, selectors.EVENT_READ)

    def exchange(self, send: Callable[[bytes], bool], received: list[bytes]) -> None:
        for packet in received:
            with suppress(OSError):  # The interface may be down, or the payload no IP packet.
                os.write(self._device, packet)
        try:
            for _ in range(256):  # A flood must not keep the caller from its other work.
                self.dropped += not send(os.read(self._device, LONGEST_PACKET))
        except BlockingIOError:
            pass
        except OSError as error:
            raise RuntimeError(f"the {self.description} has gone ({error.strerror})") from None

    def close(self) -> None:
        os.close(self._device)
