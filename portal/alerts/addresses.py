"""Keeps channels from reaching the server's own network, unless the operator allows an address."""

import socket
import sys
import threading
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from functools import cache
from ipaddress import IPv4Address, IPv6Address, ip_address, ip_network
from typing import Any

from django.conf import settings

REFUSAL = "That is a private address. The server's operator can allow it in DIVERTBOARD_ALERTS_ALLOW."
_sending = threading.local()


def _listed(address: IPv4Address | IPv6Address, entry: str) -> bool:
    try:
        return address in ip_network(entry, strict=False)
    except ValueError:
        with suppress(OSError):
            return any(found[4][0] == str(address) for found in socket.getaddrinfo(entry, None))
    return False


def is_refused(host: str) -> bool:
    """For an address. A name is judged when it is connected to, since it may resolve differently by then."""
    try:
        address = ip_address("127.0.0.1" if host == "localhost" else host.strip("[]"))
    except ValueError:
        return False
    address = getattr(address, "ipv4_mapped", None) or address
    return not address.is_global and not any(_listed(address, entry) for entry in settings.ALERTS_ALLOWED)


def _watch(event: str, args: tuple[Any, ...]) -> None:
    if event in ("socket.connect", "socket.sendto") and getattr(_sending, "refusals", None) is not None:
        target = args[1]
        if not isinstance(target, tuple) or any(
            is_refused(str(each[4][0])) for each in socket.getaddrinfo(target[0], None)
        ):
            _sending.refusals.append(target)
            raise PermissionError(REFUSAL)


@cache
def _install() -> None:
    sys.addaudithook(_watch)


@contextmanager
def public_only() -> Iterator[list[Any]]:
    """Checks every connection that this thread makes, so redirects and every Apprise service are covered."""
    _install()
    _sending.refusals = []
    try:
        yield _sending.refusals
    finally:
        _sending.refusals = None
