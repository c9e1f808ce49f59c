"""The socket that the service listens on."""

import errno
import ipaddress
import socket

from reliability.errors import CutsetError


def is_loopback(host: str) -> bool:
    """By the text alone. Asking DNS would let whoever owns a name decide."""
    try:
        return ipaddress.ip_address(host).is_loopback
    except ValueError:
        return host.lower() == "localhost"


def require_loopback(host: str) -> None:
    if not is_loopback(host):
        raise CutsetError(
            "not_loopback",
            f'"{host}" is not a loopback address. Cutset has no accounts, so it listens only on '
            "127.0.0.1, ::1 or localhost. Reach it from another machine through an SSH tunnel.",
            "--host",
        )


def listen(host: str, port: int) -> socket.socket:
    require_loopback(host)
    family = socket.AF_INET6 if ":" in host else socket.AF_INET
    try:
        return socket.create_server((host, port), family=family, backlog=1024)
    except OSError as error:
        if error.errno == errno.EADDRINUSE:
            message = f"Port {port} is already in use. Stop what uses it, or choose another port."
            raise CutsetError("port_taken", message, "--port") from error
        message = f"Cannot listen on {host}, port {port}: {error.strerror}"
        raise CutsetError("cannot_listen", message) from error


def url_of(listener: socket.socket) -> str:
    host, port = listener.getsockname()[:2]
    return f"http://[{host}]:{port}" if ":" in host else f"http://{host}:{port}"
