"""Sends messages. Nothing here uses the database, and no error repeats a channel's URL."""

import json
from collections.abc import Iterator
from contextlib import closing, contextmanager, suppress
from datetime import datetime, timedelta
from urllib.parse import urlsplit

import requests
from django.utils import timezone
from django.utils.http import parse_http_date_safe
from py_vapid import Vapid
from standardwebhooks import Webhook

from portal.alerts import addresses, apprise_services, mail, push
from portal.alerts.failures import DeviceIsGone, Undeliverable, Undelivered, Unwanted, is_final_refusal
from portal.alerts.models import Channel, Message
from portal.core.errors import Refused
from portal.core.formats import iso

TIMEOUT = (5, 20)
LONGEST_RETRY_AFTER = 6 * 3600
# A reply is read only so that its connection can be used again.
LONGEST_REPLY = 10_000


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
    if kind == "apprise" and not apprise_services.service_at(url):
        raise Refused("Apprise doesn't accept that URL. Its documentation has the form for each service.", "address")
    if addresses.is_refused(host):
        raise Refused(addresses.REFUSAL, "address")


def mail_is_set_up() -> bool:
    return mail.is_set_up()


@contextmanager
def _guarded() -> Iterator[None]:
    with addresses.public_only() as refusals:
        try:
            yield
        except Undelivered:
            if refusals:
                raise Undeliverable(addresses.REFUSAL) from None
            raise


def _retry_after(reply: requests.Response) -> timedelta | None:
    text = reply.headers.get("Retry-After", "").strip()
    if text.isdecimal():
        seconds: float = int(text[:9])
    elif moment := parse_http_date_safe(text):
        seconds = moment - timezone.now().timestamp()
    else:
        return None
    return timedelta(seconds=min(max(seconds, 0), LONGEST_RETRY_AFTER))


class Sender:
    """Keeps its connections open from one message to the next, until it is closed."""

    def __init__(self) -> None:
        self._relay = mail.Relay()
        self._web = requests.Session()

    def close(self) -> None:
        self._relay.close()
        self._web.close()

    def send(self, message: Message) -> None:
        channel = message.channel
        if channel is None:
            self._relay.send(message, message.user.email if message.user else "")
        elif channel.kind == "email":
            self._relay.send(message, channel.address)
        elif channel.kind == "webhook":
            with _guarded():
                self._webhook(message, channel)
        else:
            with _guarded():
                apprise_services.send(message, channel.address)

    def send_to_device(self, message: Message, channel: Channel, key: Vapid, stale_at: datetime) -> None:
        with _guarded():
            body = push.encrypted(message, channel, stale_at)
            reply = self._post(channel.address, body, push.headers(channel, key, stale_at))
        status = reply.status_code
        if status in (404, 410):
            raise DeviceIsGone("The device no longer takes notifications.")
        if is_final_refusal(status):
            raise Undeliverable(f"The push service refused it, with {status}.")
        if not 200 <= status < 300:
            raise Undelivered(f"The push service answered {status}.", _retry_after(reply))

    def _webhook(self, message: Message, channel: Channel) -> None:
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
        reply = self._post(channel.address, body, headers)
        if reply.status_code == 410:
            raise Unwanted("The receiver answered 410, which means that it wants no more.")
        if not 200 <= reply.status_code < 300:
            raise Undelivered(f"The receiver answered {reply.status_code}.", _retry_after(reply))

    def _post(self, url: str, body: str | bytes, headers: dict[str, str]) -> requests.Response:
        try:
            reply = self._web.post(url, body, headers=headers, timeout=TIMEOUT, allow_redirects=False, stream=True)
        except requests.RequestException as error:
            raise Undelivered(f"The receiver couldn't be reached ({type(error).__name__}).") from None
        with reply, suppress(requests.RequestException, ValueError):
            if reply.status_code == 204 or int(reply.headers.get("Content-Length", "")) < LONGEST_REPLY:
                next(reply.iter_content(LONGEST_REPLY), None)
        return reply


def send(message: Message) -> None:
    with closing(Sender()) as sender:
        sender.send(message)
