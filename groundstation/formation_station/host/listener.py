"""The server's port: plain on loopback, and with mutual TLS anywhere."""

import socket
from pathlib import Path

from formation_core.errors import InputError
from formation_station.link.addresses import Address, plain_host
from formation_station.link.tls import tls_context


class Listener:
    def __init__(self, host: str, port: int, certificate: Path | None) -> None:
        self._context = tls_context(certificate, server=True) if certificate else None
        host = host if certificate else plain_host(host)
        try:
            family = socket.AF_INET6 if ":" in host else socket.AF_INET
            self.socket = socket.create_server((host, port), family=family, backlog=128)
        except OSError as error:
            # Its own number does not tell a failed lookup: those are negative only on Linux.
            unknown = isinstance(error.__context__ or error, socket.gaierror)
            cause = "there is no such host" if unknown else str(error.strerror).partition(" (while")[0]
            raise InputError(f"cannot listen on {Address(host, port)}: {cause}") from None
        self.socket.setblocking(False)
        self.address = Address(*self.socket.getsockname()[:2])

    def accept(self) -> socket.socket:
        """Any handshake is still to come. Raises OSError if nobody is there."""
        connection, _ = self.socket.accept()
        connection.setblocking(False)
        if self._context is None:
            return connection
        return self._context.wrap_socket(connection, server_side=True, do_handshake_on_connect=False)

    def close(self) -> None:
        self.socket.close()
