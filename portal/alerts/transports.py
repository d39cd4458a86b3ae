"""Sends one message. Nothing here uses the database, and no error repeats a channel's URL."""

import json
from smtplib import SMTPRecipientsRefused
from typing import Any
from urllib.parse import urlsplit

import requests
from django.conf import settings
from django.core.mail import EmailMessage
from django.utils import timezone
from standardwebhooks import Webhook

from portal.alerts import addresses
from portal.alerts.models import Channel, Message
from portal.core.errors import Refused
from portal.core.formats import iso

TIMEOUT = (5, 10)


class Undelivered(Exception):
    pass


class Undeliverable(Undelivered):
    """Trying again won't help until someone changes a setting."""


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


def _mail(message: Message, address: str) -> None:
    if not settings.EMAIL_HOST and "smtp" in settings.EMAIL_BACKEND:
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
    try:
        reply = requests.post(
            channel.address, body, headers=headers, timeout=TIMEOUT, allow_redirects=False, stream=True
        )
    except requests.RequestException as error:
        raise Undelivered(f"The receiver couldn't be reached ({type(error).__name__}).") from None
    reply.close()
    if not 200 <= reply.status_code < 300:
        raise Undelivered(f"The receiver answered {reply.status_code}.")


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
    else:
        _send_to_url(message, channel)


def _send_to_url(message: Message, channel: Channel) -> None:
    with addresses.public_only() as refusals:
        try:
            if channel.kind == "webhook":
                _webhook(message, channel)
            else:
                _notify(message, channel)
        except Undelivered:
            if refusals:
                raise Undeliverable(addresses.REFUSAL) from None
            raise
