"""Web Push: this server's key, and the request that carries one message to a device's push service."""

import base64
import binascii
import json
import time
from datetime import datetime
from email.utils import parseaddr
from urllib.parse import urlsplit

from cryptography.hazmat.primitives.asymmetric import ec
from cryptography.hazmat.primitives.serialization import Encoding, PublicFormat
from django.conf import settings
from django.utils import timezone
from py_vapid import Vapid

from portal.alerts.models import Channel, Message, PushKey
from portal.core.errors import Refused
from portal.core.formats import ms

SIGNED_FOR_SECONDS = 3600
AUTH_BYTES = 16
# In characters. A push service takes 4,096 bytes, and a character can be four.
LONGEST_TITLE = 200
LONGEST_BODY = 500


def _new_pem() -> str:
    key = Vapid()
    key.generate_keys()
    return str(key.private_pem().decode())


def server_key() -> Vapid:
    stored = PushKey.objects.first() or PushKey.objects.get_or_create(pk=1, defaults={"pem": _new_pem()})[0]
    return Vapid.from_pem(stored.pem.encode())


def make_key_at_start() -> None:
    server_key()


def public_key() -> str:
    """As a browser wants it, to subscribe."""
    point = server_key().public_key.public_bytes(Encoding.X962, PublicFormat.UncompressedPoint)
    return base64.urlsafe_b64encode(point).decode().rstrip("=")


def check_keys(p256dh: str, auth: str) -> None:
    refusal = Refused("The browser gave keys that can't be used.")
    try:
        ec.EllipticCurvePublicKey.from_encoded_point(ec.SECP256R1(), base64.urlsafe_b64decode(f"{p256dh}=="))
        secret = base64.urlsafe_b64decode(f"{auth}==")
    except (ValueError, binascii.Error) as error:
        raise refusal from error
    if len(secret) != AUTH_BYTES:
        raise refusal


def _contact() -> str:
    """Push services want a way to reach whoever runs the server."""
    site = urlsplit(settings.SITE_URL)
    if site.scheme == "https":
        return f"https://{site.hostname}"
    return f"mailto:{parseaddr(settings.DEFAULT_FROM_EMAIL)[1]}"


def headers(channel: Channel, key: Vapid, stale_at: datetime) -> dict[str, str]:
    service = urlsplit(channel.address)
    claims = {
        "aud": f"{service.scheme}://{service.netloc}",
        "sub": _contact(),
        "exp": int(time.time()) + SIGNED_FOR_SECONDS,
    }
    seconds_left = int((stale_at - timezone.now()).total_seconds())
    return {
        **key.sign(claims),
        "Content-Encoding": "aes128gcm",
        "Content-Type": "application/octet-stream",
        "TTL": str(max(0, seconds_left)),
        # Anything less lets a sleeping phone put it off.
        "Urgency": "high",
    }


def encrypted(message: Message, channel: Channel, stale_at: datetime) -> bytes:
    from pywebpush import WebPusher  # Slow to load, and most processes never need it.

    notification = {
        "key": str(message.key),
        "title": message.title[:LONGEST_TITLE],
        "body": message.body[:LONGEST_BODY],
        "path": message.path,
        "at": ms(message.created_at),
        "stale_at": ms(stale_at),
    }
    device = WebPusher({"endpoint": channel.address, "keys": channel.keys})
    return bytes(device.encode(json.dumps(notification, ensure_ascii=False).encode())["body"])
