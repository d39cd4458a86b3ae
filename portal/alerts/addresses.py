"""Keeps channels from reaching the server's own network, unless the operator allows an address."""

import socket
import sys
import threading
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from functools import cache
from ipaddress import IPv4Address, IPv6Address, ip_address, ip_network

from django.conf import settings

REFUSAL = "That is a private address. The server's operator can allow it in DIVERTBOARD_ALERTS_ALLOW."
_sending = threading.local()


def _resolve(host: str) -> list[str]:
    return [str(socket_address[0]) for *_, socket_address in socket.getaddrinfo(host, None)]


def _listed(address: IPv4Address | IPv6Address, entry: str) -> bool:
    try:
        return address in ip_network(entry, strict=False)
    except ValueError:
        with suppress(OSError):
            return str(address) in _resolve(entry)
    return False


def is_refused(host: str) -> bool:
    """Whether an IP address is off limits. A name is judged on connecting, since it may resolve differently by then."""
    try:
        address = ip_address("127.0.0.1" if host == "localhost" else host.strip("[]"))
    except ValueError:
        return False
    address = getattr(address, "ipv4_mapped", None) or address
    return not address.is_global and not any(_listed(address, entry) for entry in settings.ALERTS_ALLOWED)


def _is_refused_target(target: object) -> bool:
    # Anything but a host and a port is a local socket.
    if not isinstance(target, tuple):
        return True
    return any(is_refused(address) for address in _resolve(target[0]))


def _watch(event: str, args: tuple[object, ...]) -> None:
    if event not in ("socket.connect", "socket.sendto"):
        return
    refusals = getattr(_sending, "refusals", None)
    if refusals is None:
        return
    target = args[1]
    if _is_refused_target(target):
        refusals.append(target)
        raise PermissionError(REFUSAL)


@cache
def _install() -> None:
    sys.addaudithook(_watch)


@contextmanager
def public_only() -> Iterator[list[object]]:
    """Checks every connection that this thread makes, so redirects and every Apprise service are covered."""
    _install()
    _sending.refusals = []
    try:
        yield _sending.refusals
    finally:
        _sending.refusals = None
