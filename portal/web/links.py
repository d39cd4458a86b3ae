"""Addresses that leave the screen: on paper, or in a provider's settings."""

from dataclasses import dataclass
from urllib.parse import urlsplit

import segno
from django.conf import settings
from django.http import HttpRequest

LOOPBACK = ("localhost", "127.0.0.1", "::1")


def whole(request: HttpRequest, path: str) -> str:
    """Only for showing to whoever asked. A link in a message must never come from a request's Host header."""
    return settings.SITE_URL + path if settings.HAS_PUBLIC_URL else request.build_absolute_uri(path)


def is_only_for_this_machine(request: HttpRequest) -> bool:
    return urlsplit(whole(request, "/")).hostname in LOOPBACK


@dataclass(frozen=True)
class PrintedLink:
    url: str

    @property
    def picture(self) -> str:
        # Trying all eight masks would take most of the time on a page of hundreds.
        return segno.make_qr(self.url, error="M", mask=2).svg_data_uri(light="#fff", omitsize=True)
