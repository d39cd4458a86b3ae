"""Sends through Apprise, once to each of a URL's recipients however many tries it takes."""

import hashlib
import logging
import re
from collections import Counter
from typing import Any
from urllib.parse import parse_qsl, urlsplit

from portal.alerts.failures import Unconfirmed, Undeliverable, Undelivered, is_final_refusal
from portal.alerts.models import Message

# Apprise's own four seconds would call a slow success a failure.
LEAST_PATIENCE = 20
NEVER_CONNECTED = re.compile(r"Failed to establish|Failed to resolve|connect timeout|Connection refused")


def service_at(url: str) -> Any:
    """Gives None for a URL that Apprise doesn't accept, or that names a file on the server."""
    import apprise  # Slow to load, and most processes never need it.

    if any(name.strip().lower() == "template" for name, _ in parse_qsl(urlsplit(url).query.replace(";", "&"))):
        return None
    return apprise.Apprise.instantiate(url)


class _Recipients:
    """Apprise asks before each recipient whether it has the message, and says when it does."""

    def __init__(self, message: Message) -> None:
        self.message = message
        # A long message goes in pieces, and each recipient is asked about once for each.
        self.pieces: Counter[str] = Counter()
        self.lacking: dict[str, str] = {}

    def _digest(self, key: object) -> str:
        return hashlib.sha256(f"{self.message.key} {key!r} {self.pieces[repr(key)]}".encode()).hexdigest()[:16]

    def is_delivered(self, key: object, per_message: bool = False) -> bool:
        self.pieces[repr(key)] += 1
        if self._digest(key) in self.message.reached:
            return True
        self.lacking[self._digest(key)] = repr(key)
        return False

    def mark_delivered(self, key: object, per_message: bool = False) -> None:
        self.message.reached.append(self._digest(key))
        self.lacking.pop(self._digest(key), None)

    @property
    def known(self) -> list[str]:
        """Apprise first asks about the piece as a whole."""
        return list(self.pieces)[1:]

    def __str__(self) -> str:
        """A recipient can be a secret, so only the end of a phone number is named."""
        if len(self.known) < 2:
            return ""
        lacking = [key for key in self.known if key in self.lacking.values()]
        endings = [found[1] for key in lacking if (found := re.search(r"'\+?\d{6,}(\d{4})'", key))]
        which = f" (ending {', '.join(endings[:10])})" if endings else ""
        return f" {len(lacking)} of its {len(self.known)} recipients didn't get it{which}."


class _Log(logging.Handler):
    """Apprise gives a failure's cause only to its log, among the URL's secrets."""

    def __init__(self) -> None:
        super().__init__()
        self.statuses: set[int] = set()
        self.socket_errors: list[str] = []

    def emit(self, record: logging.LogRecord) -> None:
        line = record.getMessage()
        if record.levelno >= logging.WARNING:
            self.statuses.update(map(int, re.findall(r"error=(\d+)", line)))
        elif "Exception" in line:
            self.socket_errors.append(line)

    def failure(self, recipients: _Recipients, is_one_by_one: bool) -> Undelivered:
        answers = f"The service answered {', '.join(map(str, sorted(self.statuses)))}.{recipients}"
        if any(not NEVER_CONNECTED.search(error) for error in self.socket_errors):
            return Unconfirmed(f"The service didn't say whether it took it.{recipients}")
        if self.socket_errors:
            return Undelivered(f"The service couldn't be reached.{recipients}")
        if not self.statuses:
            return Unconfirmed(f"The service refused the message.{recipients}")
        if all(is_final_refusal(status) for status in self.statuses):
            return Undeliverable(answers)
        # A code of the service's own may be for good, and a gateway that timed out may have passed it on.
        is_plain = all(status in (408, 429, 500, 502, 503) for status in self.statuses)
        return Undelivered(answers) if is_plain and is_one_by_one else Unconfirmed(answers)


def send(message: Message, url: str) -> None:
    """Adds each recipient that gets it to `message.reached`, which the caller stores."""
    service = service_at(url)
    if not service:
        raise Undeliverable("Apprise doesn't accept that URL.")
    recipients = _Recipients(message)
    log = _Log()
    service.is_delivered = recipients.is_delivered
    service.mark_delivered = recipients.mark_delivered
    service.logger = logging.Logger("apprise")
    service.logger.addHandler(log)
    service.socket_read_timeout = max(service.socket_read_timeout, LEAST_PATIENCE)
    if not service.notify(**_as_text(service, message)):
        raise log.failure(recipients, is_one_by_one=bool(recipients.known) or len(service) < 2)


def _as_text(service: Any, message: Message) -> dict[str, Any]:
    """A service that takes HTML or Markdown would otherwise read an ampersand in a name as markup."""
    from apprise import NotifyFormat
    from apprise.conversion import convert_between

    format = service.resolve_format(NotifyFormat.TEXT)
    # With no place for a title, it becomes the body's first line.
    title = message.title if service.title_maxlen > 0 else convert_between(NotifyFormat.TEXT, format, message.title)
    return {"title": title, "body": convert_between(NotifyFormat.TEXT, format, message.text), "body_format": format}
