"""Sends e-mail, over one connection for as many messages as come in a row."""

import smtplib
from contextlib import suppress
from urllib.parse import urlsplit

from django.conf import settings
from django.core.mail import EmailMessage, get_connection

from portal.alerts.failures import Unconfirmed, Undeliverable, Undelivered
from portal.alerts.models import Message

# They refuse our sign-in and not the message, which can go once the operator has mended it.
SIGN_IN_CODES = (530, 534, 535)


def is_set_up() -> bool:
    return bool(settings.EMAIL_HOST) or "smtp" not in settings.EMAIL_BACKEND


def _refusal(code: int, words: bytes | str, what: str) -> Undelivered:
    failure = Undeliverable if code >= 500 and code not in SIGN_IN_CODES else Undelivered
    text = words.decode(errors="replace") if isinstance(words, bytes) else words
    return failure(f"The mail server refused {what}: {code} {text}")


class Relay:
    def __init__(self) -> None:
        self._connection = get_connection()

    def close(self) -> None:
        with suppress(OSError):
            self._connection.close()

    def send(self, message: Message, address: str) -> None:
        if not is_set_up():
            raise Undeliverable("E-mail isn't set up. The server's operator must set DIVERTBOARD_EMAIL_URL.")
        if not address:
            raise Undeliverable("This person has no e-mail address.")
        subject = " ".join(message.title.split())
        headers = {"Message-ID": f"<{message.key}@{urlsplit(settings.SITE_URL).hostname}>"}
        try:
            self._hand_over(EmailMessage(subject, message.text, to=[address], headers=headers))
        except Undelivered:
            self.close()
            raise

    def _hand_over(self, mail: EmailMessage) -> None:
        is_open = False
        try:
            self._connection.open()
            is_open = True
            self._connection.send_messages([mail])
        except smtplib.SMTPRecipientsRefused as error:
            raise _refusal(*error.recipients.popitem()[1], "the address") from error
        except smtplib.SMTPResponseException as error:
            raise _refusal(error.smtp_code, error.smtp_error, "it") from error
        except OSError as error:
            if is_open:
                raise Unconfirmed(f"The mail server didn't say whether it took it: {error}") from error
            raise Undelivered(f"The mail server didn't take it: {error}") from error
