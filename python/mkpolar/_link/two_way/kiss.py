# SPDX-License-Identifier: GPL-3.0-or-later
"""A TCP server for KISS [Chepponis87], by which packet radio programs reach a station."""
import selectors
import socket
from collections import deque
from collections.abc import Callable
from contextlib import suppress

END, ESCAPE = b"\xc0", b"\xdb"
ESCAPED_END, ESCAPED_ESCAPE = ESCAPE + b"\xdc", ESCAPE + b"\xdd"
DATA_COMMAND = 0
LONGEST_PAYLOAD = 65535
LONGEST_FRAME = 2 * (1 + LONGEST_PAYLOAD)
MOST_CLIENTS = 16
MOST_UNREAD = 1 << 22  # bytes, for one client or while there is none


def frame_of(payload: bytes) -> bytes:
    escaped = payload.replace(ESCAPE, ESCAPED_ESCAPE).replace(END, ESCAPED_END)
    return END + bytes([DATA_COMMAND]) + escaped + END


class Deframer:
    """Gathers the payloads of data frames, for any port. Other commands set a modem's timing."""

    def __init__(self) -> None:
        self.payloads: deque[bytes] = deque()
        self._open = b""

    def write(self, data: bytes) -> int:
        """Returns how many payloads were too long."""
        *frames, rest = (self._open + data).split(END)
        self._open = rest[: LONGEST_FRAME + 2]  # That much is too long however it is escaped.
        frames = [one.replace(ESCAPED_END, END).replace(ESCAPED_ESCAPE, ESCAPE) for one in frames]
        payloads = [one[1:] for one in frames if len(one) > 1 and one[0] & 15 == DATA_COMMAND]
        self.payloads += (one for one in payloads if len(one) <= LONGEST_PAYLOAD)
        return sum(len(one) > LONGEST_PAYLOAD for one in payloads)


class _Client:
    def __init__(self, connection: socket.socket) -> None:
        connection.setblocking(False)
        connection.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        self.connection, self.incoming, self.outgoing = connection, Deframer(), bytearray()
        self.has_left = False

    def read(self) -> int:
        try:
            data = self.connection.recv(4096)
        except BlockingIOError:
            return 0
        except OSError:
            data = b""
        self.has_left = not data
        return self.incoming.write(data)

    def write(self) -> None:
        """One that has gone may have left frames to read, so only reading ends it."""
        try:
            del self.outgoing[: self.connection.send(self.outgoing)]
        except BlockingIOError:
            pass
        except OSError:
            self.outgoing.clear()


class KissServer:
    """Each client gets every payload. While the station's queue is full, the clients wait."""

    def __init__(self, host: str, port: int, selector: selectors.BaseSelector) -> None:
        try:
            family = socket.AF_INET6 if ":" in host else socket.AF_INET
            self._server = socket.create_server((host, port), family=family)
        except OSError as error:
            raise RuntimeError(
                f"cannot listen on {host}, port {port} ({str(error.strerror).split(' (')[0]}); "
                "use a free port above 1023, and an address of this computer's"
            ) from None
        self._server.setblocking(False)
        self.description = "KISS on {}, port {}".format(*self._server.getsockname())
        self.dropped = 0
        self._selector = selector
        self._clients: deque[_Client] = deque()
        self._unclaimed = bytearray()  # frames that wait for a first client
        selector.register(self._server, selectors.EVENT_READ)

    def _accept(self) -> None:
        with suppress(OSError):
            connection, _ = self._server.accept()
            if len(self._clients) == MOST_CLIENTS:
                connection.close()
                return
            self._clients.append(_Client(connection))
            self._clients[-1].outgoing, self._unclaimed = self._unclaimed, bytearray()

    def _serve(self, client: _Client, send: Callable[[bytes], bool]) -> None:
        payloads = client.incoming.payloads
        if not payloads and not client.has_left:
            self.dropped += client.read()
        while payloads and send(payloads[0]):
            payloads.popleft()
        with suppress(KeyError):
            self._selector.unregister(client.connection)
        if client.has_left and not payloads:
            client.connection.close()
            self._clients.remove(client)
        elif not payloads:
            self._selector.register(client.connection, selectors.EVENT_READ)

    def exchange(self, send: Callable[[bytes], bool], received: list[bytes]) -> None:
        self._accept()
        self._clients.rotate()  # They take turns at a full queue.
        for client in list(self._clients):
            self._serve(client, send)
        backlogs = [client.outgoing for client in self._clients] or [self._unclaimed]
        for frame in map(frame_of, received):
            self.dropped += any(len(backlog) > MOST_UNREAD for backlog in backlogs)
            for backlog in backlogs:
                backlog += frame * (len(backlog) <= MOST_UNREAD)
        for client in self._clients:
            if client.outgoing:
                client.write()

    def close(self) -> None:
        for client in self._clients:
            client.connection.close()
        self._server.close()
