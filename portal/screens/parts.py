"""The pieces of signed-in pages that are drawn once for an audience, and pushed."""

import hashlib
import re
from collections.abc import Callable
from dataclasses import dataclass, field
from datetime import datetime
from typing import Any

from django.db.models import Model, QuerySet
from django.http import HttpRequest
from django.middleware.csrf import get_token
from django.template.loader import render_to_string
from django.utils import timezone
from django.utils.html import format_html
from django.utils.safestring import SafeString, mark_safe

from portal.accounts.models import User
from portal.core.extensions import ExtensionPoint
from portal.core.formats import ms
from portal.screens.roles import nameless

# A drawing has this in place of a form token. Each screen puts in its own.
NO_TOKEN = "none"
TOKEN_FIELD = 'name="csrfmiddlewaretoken" value="{}"'
# The page's script keeps these up to date, so a drawing that differs only in them is no change.
RUNNING_TIMES = re.compile(r'(data-(?:since|countdown|ago)="\d+"[^>]*>)[^<]*')


@dataclass(frozen=True)
class Rows:
    """Small pieces that are the same for everyone who is signed in, one for each topic that starts with `prefix`."""

    name: str
    prefix: str
    # Gives each topic's HTML, for the variant that a page asked for. Each element in it has an `id` or a `data-row`.
    draw: Callable[[str, set[str], datetime], dict[str, str]]

    def key(self, variant: str = "") -> str:
        """What a page that shows these rows puts in a `data-rows`."""
        return f"{self.name}/{variant}"


@dataclass
class Content:
    """What a part shows now, and what would change it."""

    context: dict[str, Any]
    topics: set[str]
    # These change only a row inside it, which is pushed without drawing the part again.
    row_topics: set[str] = field(default_factory=set)
    # When the clock alone will change it, in a way that the page's script can't follow.
    until: datetime | None = None


@dataclass(frozen=True)
class Drawing:
    key: str
    html: str
    content: Content
    begun_at: datetime

    @property
    def digest(self) -> str:
        lasting = RUNNING_TIMES.sub(r"\1", self.html)
        return hashlib.blake2b(lasting.encode(), digest_size=8).hexdigest()


@dataclass(frozen=True)
class Part:
    """A piece that is drawn whole, for everyone who has the same roles."""

    name: str
    template: str
    # It is given someone with the audience's roles and no name, the subject, and the time.
    describe: Callable[[User, Any, datetime], Content]
    # The records whose part a person may see. Without it the part has no subject, and is for anyone signed in.
    subjects: Callable[[User], QuerySet[Any]] | None = None
    rows: Rows | None = None

    def subject(self, viewer: User, pk: str) -> Model | None:
        """Raises `LookupError` unless the viewer may see the part with this key."""
        if self.subjects is None:
            if pk:
                raise LookupError(pk)
            return None
        is_an_id = re.fullmatch(r"[1-9][0-9]{0,17}", pk)
        found = list(self.subjects(viewer).filter(pk=pk)) if is_an_id else []
        if not found:
            raise LookupError(pk)
        return found[0]

    def draw(self, viewer: User, subject: Model | None) -> Drawing:
        now = timezone.now()
        content = self.describe(viewer, subject, now)
        html = render_to_string(self.template, {"user": viewer, "now": now, "csrf_token": NO_TOKEN, **content.context})
        return Drawing(f"{self.name}/{subject.pk if subject else ''}", html, content, now)

    def on_page(self, request: HttpRequest, subject: Model | None = None) -> SafeString:
        """The part as a page first shows it. The view has checked that its person may see the subject."""
        assert isinstance(request.user, User)
        drawing = self.draw(nameless(request.user), subject)
        html = mark_safe(drawing.html.replace(TOKEN_FIELD.format(NO_TOKEN), TOKEN_FIELD.format(get_token(request))))
        if not drawing.content.topics:
            return html
        return format_html(
            '<div data-part="{}" data-digest="{}" data-drawn-at="{}">{}</div>',
            drawing.key,
            drawing.digest,
            ms(drawing.begun_at),
            html,
        )


PUSHED = ExtensionPoint[Part | Rows]()


def pushed(key: str) -> tuple[Part | Rows | None, str]:
    """What a key names, and its subject or variant."""
    name, _, rest = key.partition("/")
    return next((each for each in PUSHED if each.name == name), None), rest
