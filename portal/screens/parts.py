"""The pieces of signed-in pages that are drawn once for an audience, and pushed."""

import hashlib
import re
from collections.abc import Callable, Iterable
from dataclasses import dataclass, field
from datetime import datetime
from typing import Any

from django.db.models import Model, QuerySet
from django.forms.utils import flatatt
from django.http import HttpRequest
from django.middleware.csrf import get_token
from django.template.loader import render_to_string
from django.utils import timezone
from django.utils.html import format_html
from django.utils.safestring import SafeString, mark_safe

from portal.accounts.models import User
from portal.core.extensions import ExtensionPoint
from portal.core.formats import ms
from portal.core.prepared import first, prepared
from portal.screens.memory import Memory
from portal.screens.receipts import Receipt
from portal.screens.roles import Roles, as_users, holder_of

# A drawing has this in place of a form token. Each screen puts in its own.
NO_TOKEN = "none"
TOKEN_FIELD = 'name="csrfmiddlewaretoken" value="{}"'
# The page's script keeps these up to date, so a drawing that differs only in them is no change.
RUNNING_TIMES = re.compile(r'(data-(?:since|countdown|ago|eta|from-now)="\d+"[^>]*>)[^<]*')
AN_ID = re.compile(r"[1-9][0-9]{0,17}")


@dataclass(frozen=True)
class Rows:
    """Small pieces that are the same for everyone who is signed in, one for each topic that starts with `prefix`."""

    name: str
    prefix: str
    # Gives each topic's HTML, for the variant that a page asked for. Each element in it has an `id` or a `data-row`.
    draw: Callable[..., dict[str, str]]
    # `draw` is given the variant, the topics and the time. With this, it is given a memory too.
    remembers: bool = False

    def key(self, variant: str = "") -> str:
        """What a page that shows these rows puts in a `data-rows`."""
        return f"{self.name}/{variant}"

    def drawn(self, variant: str, topics: set[str], memory: Memory) -> dict[str, str]:
        if self.remembers:
            return self.draw(variant, topics, timezone.now(), memory)
        return self.draw(variant, topics, timezone.now())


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
    roles: Roles
    html: str
    receipt: Receipt
    begun_at: datetime

    @property
    def labels(self) -> dict[str, object]:
        """What a screen keeps with it."""
        return {
            "digest": self.receipt.digest,
            "drawn": ms(self.begun_at),
            "receipt": self.receipt.signed(self.key, self.roles),
        }


def render_piece(template: str, **context: object) -> SafeString:
    """Renders a part, or a piece of one, with no request behind it."""
    return render_to_string(template, {"csrf_token": NO_TOKEN, **context})


def joined(pieces: Iterable[SafeString]) -> SafeString:
    """A template's own loop over hundreds of pieces would take longer than drawing the few that changed."""
    return mark_safe("\n".join(pieces))


def _digest(html: str) -> str:
    lasting = "".join(RUNNING_TIMES.split(html))
    return hashlib.blake2b(lasting.encode(), digest_size=8).hexdigest()


@prepared
def _subject(subjects: Callable[[User], QuerySet[Any]], user: User, pk: int) -> QuerySet[Any]:
    return subjects(user).filter(pk=pk).order_by()


@dataclass(frozen=True)
class Part:
    """A piece that is drawn whole, for everyone who has the same roles."""

    name: str
    template: str
    # It is given someone with the audience's roles and no name, the subject, the time and a memory.
    describe: Callable[[User, Any, datetime, Memory], Content]
    # The records whose part a person may see. Without it the part has no subject, and is for anyone signed in.
    subjects: Callable[[User], QuerySet[Any]] | None = None
    rows: Rows | None = None
    # Otherwise a place's managers share its users' drawing.
    differs_for_managers: bool = False
    # A change to a topic that starts with one of these is drawn before any other.
    urgent_prefixes: tuple[str, ...] = ()

    def key(self, subject_id: object = "") -> str:
        return f"{self.name}/{subject_id}"

    def drawn_for(self, roles: Roles) -> Roles:
        return roles if self.differs_for_managers else as_users(roles)

    def admits(self, user: User, subject_id: str) -> bool:
        if self.subjects is None:
            return not subject_id
        return bool(AN_ID.fullmatch(subject_id)) and self.subject(user, subject_id) is not None

    def subject(self, user: User, subject_id: str) -> Model | None:
        """Gives nothing if this person may not see it."""
        assert self.subjects
        return first(_subject(self.subjects, user, int(subject_id)))

    def draw(self, viewer: User, subject: Model | None, memory: Memory) -> Drawing:
        """The memory's version must have been read before the subject was."""
        now = timezone.now()
        content = self.describe(viewer, subject, now, memory)
        html = render_piece(self.template, user=viewer, now=now, **content.context)
        until = content.until.timestamp() if content.until else None
        receipt = Receipt(memory.version, _digest(html), sorted(content.topics), sorted(content.row_topics), until)
        return Drawing(self.key(subject.pk if subject else ""), viewer.scope, html, receipt, now)

    def on_page(self, request: HttpRequest, subject: Model | None = None) -> SafeString:
        """The part as a page first shows it. The view has checked that its person may see the subject."""
        user = request.user
        assert isinstance(user, User)
        viewer = holder_of(self.drawn_for(user.scope), known=user.places())
        drawing = self.draw(viewer, subject, Memory(version=request.META.get("live_version", 0)))
        html = mark_safe(drawing.html.replace(TOKEN_FIELD.format(NO_TOKEN), TOKEN_FIELD.format(get_token(request))))
        if not drawing.receipt.topics:
            return html
        labels = {f"data-{name}": value for name, value in drawing.labels.items()}
        return format_html('<div data-part="{}"{}>{}</div>', drawing.key, flatatt(labels), html)


PUSHED = ExtensionPoint[Part | Rows]()


def pushed(key: str) -> tuple[Part | Rows | None, str]:
    """What a key names, and its subject or variant."""
    name, _, rest = key.partition("/")
    return next((each for each in PUSHED if each.name == name), None), rest
