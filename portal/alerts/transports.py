"""Sends one message. Nothing here uses the database, and no error repeats a channel's URL."""

import json
from collections.abc import Callable
from datetime import datetime
from functools import partial
from smtplib import SMTPRecipientsRefused
from typing import Any
from urllib.parse import urlsplit

import requests
from django.conf import settings
from django.core.mail import EmailMessage
from django.utils import timezone
from py_vapid import Vapid
from standardwebhooks import Webhook

from portal.alerts import addresses, push
from portal.alerts.models import Channel, Message
from portal.core.errors import Refused
from portal.core.formats import iso

TIMEOUT = (5, 10)


class Undelivered(Exception):
    pass


class Undeliverable(Undelivered):
    """Trying again won't help until someone changes a setting."""


class DeviceIsGone(Undeliverable):
    """Its push service will never take another message for it."""


def _apprise(url: str) -> Any:
    import apprise  # Slow to load, and most processes never need it.

    return apprise.Apprise.instantiate(url)


def check_url(kind: str, url: str) -> None:
    try:
        parts = urlsplit(url)
        host = parts.hostname or ""
        if kind == "webhook":
            _ = parts.port  # Reading it checks it.
    except ValueError as error:
        raise Refused("That isn't a URL.", "address") from error
    is_web_address = parts.scheme in ("http", "https") and host and " " not in url
    if kind == "webhook" and not is_web_address:
        raise Refused("A webhook's URL starts with https:// or http://.", "address")
    # A template is a file on the server.
    if kind == "apprise" and ("template=" in parts.query or not _apprise(url)):
        raise Refused("Apprise doesn't accept that URL. Its documentation has the form for each service.", "address")
    if addresses.is_refused(host):
        raise Refused(addresses.REFUSAL, "address")


def _text(message: Message) -> str:
    return f"{message.body}\n{message.link}".strip()


def mail_is_set_up() -> bool:
    return bool(settings.EMAIL_HOST) or "smtp" not in settings.EMAIL_BACKEND


def _mail(message: Message, address: str) -> None:
    if not mail_is_set_up():
        raise Undeliverable("E-mail isn't set up. The server's operator must set DIVERTBOARD_EMAIL_URL.")
    if not address:
        raise Undeliverable("This person has no e-mail address.")
    subject = " ".join(message.title.split())
    headers = {"Message-ID": f"<{message.key}@{urlsplit(settings.SITE_URL).hostname}>"}
    try:
        EmailMessage(subject, _text(message), to=[address], headers=headers).send()
    except SMTPRecipientsRefused as error:
        _, (code, words) = error.recipients.popitem()
        failure = Undeliverable if code >= 500 else Undelivered
        raise failure(f"The mail server refused the address: {code} {words.decode(errors='replace')}") from error
    except OSError as error:
        raise Undelivered(f"The mail server didn't take it: {error}") from error


def _webhook(message: Message, channel: Channel) -> None:
    data = {**message.data, "title": message.title, "text": message.body, "url": message.link}
    body = json.dumps({"type": message.kind, "timestamp": iso(message.created_at), "data": data})
    now = timezone.now()
    key = str(message.key)
    headers = {
        "content-type": "application/json",
        "webhook-id": key,
        "webhook-timestamp": str(int(now.timestamp())),
        "webhook-signature": Webhook(channel.secret).sign(key, now, body),
    }
    status = _post(channel.address, body, headers)
    if not 200 <= status < 300:
        raise Undelivered(f"The receiver answered {status}.")


def _post(url: str, body: str | bytes, headers: dict[str, str]) -> int:
    try:
        reply = requests.post(url, body, headers=headers, timeout=TIMEOUT, allow_redirects=False, stream=True)
    except requests.RequestException as error:
        raise Undelivered(f"The receiver couldn't be reached ({type(error).__name__}).") from None
    reply.close()
    return reply.status_code


def _push(message: Message, channel: Channel, key: Vapid, stale_at: datetime) -> None:
    status = _post(channel.address, push.encrypted(message, channel, stale_at), push.headers(channel, key, stale_at))
    if status in (404, 410):
        raise DeviceIsGone("The device no longer takes notifications.")
    if 400 <= status < 500 and status not in (408, 429):
        raise Undeliverable(f"The push service refused it, with {status}.")
    if not 200 <= status < 300:
        raise Undelivered(f"The push service answered {status}.")


def _notify(message: Message, channel: Channel) -> None:
    service = _apprise(channel.address)
    if not service or not service.notify(body=_text(message), title=message.title):
        raise Undelivered("The service couldn't be reached, or refused the message.")


def send(message: Message) -> None:
    channel = message.channel
    if channel is None:
        _mail(message, message.user.email if message.user else "")
    elif channel.kind == "email":
        _mail(message, channel.address)
    elif channel.kind == "webhook":
        _guarded(partial(_webhook, message, channel))
    else:
        _guarded(partial(_notify, message, channel))


def send_to_device(message: Message, channel: Channel, key: Vapid, stale_at: datetime) -> None:
    _guarded(partial(_push, message, channel, key, stale_at))


def _guarded(send_to_url: Callable[[], None]) -> None:
    with addresses.public_only() as refusals:
        try:
            send_to_url()
        except Undelivered:
            if refusals:
                raise Undeliverable(addresses.REFUSAL) from None
            raise
