"""How times and lengths of time are written, in templates and in messages."""

import math
import re
from datetime import datetime, timedelta
from functools import lru_cache

from django import template
from django.urls import reverse
from django.utils import timezone
from django.utils.html import format_html, format_html_join

register = template.Library()


@register.filter
def clock(moment: datetime) -> str:
    """Writes 24-hour local time, with the zone when the clock shows that time twice in one night."""
    local = timezone.localtime(moment)
    twice = local.replace(fold=0).utcoffset() != local.replace(fold=1).utcoffset()
    return f"{local:%H:%M %Z}" if twice else f"{local:%H:%M}"


@register.filter
def when(moment: datetime) -> str:
    local = timezone.localtime(moment)
    return f"{local:%b} {local.day}, {clock(moment)}"


@register.filter
def full_when(moment: datetime) -> str:
    local = timezone.localtime(moment)
    return f"{local:%b} {local.day}, {local.year}, {clock(moment)}"


@register.filter
def to_the_second(moment: datetime) -> str:
    local = timezone.localtime(moment)
    return f"{local:%b} {local.day}, {local:%H:%M:%S}"


@register.filter
def left(deadline: datetime) -> str:
    """A countdown, as the page's script goes on to write it."""
    return f"{_running(deadline - timezone.now())} left"


@register.filter
def minutes_away(eta: datetime) -> str:
    """A countdown to an arrival, as the page's script goes on to write it."""
    minutes = math.ceil((eta - timezone.now()).total_seconds() / 60)
    return f"{minutes} min" if minutes > 0 else "Due"


@register.filter
def since(moment: datetime) -> str:
    return _running(timezone.now() - moment)


def _running(span: timedelta) -> str:
    minutes, seconds = divmod(max(0, math.ceil(span.total_seconds())), 60)
    return length(timedelta(minutes=minutes)) if minutes >= 10 else f"{minutes}m {seconds:02}s"


@register.filter
def shown_from(moment: datetime) -> str:
    """The attributes of an element that the page's script reveals at that moment."""
    return format_html('data-from="{}"{}', ms(moment), " hidden" if timezone.now() < moment else "")


@register.filter
def ago(moment: datetime) -> str:
    minutes = (timezone.now() - moment).total_seconds() // 60
    return f"{length(timedelta(minutes=minutes))} ago"


@register.filter(name="duration")
def length(span: timedelta) -> str:
    hours, minutes = divmod(round(span.total_seconds() / 60), 60)
    if not hours:
        return f"{minutes} min"
    return f"{hours:,} h {minutes} min" if minutes else f"{hours:,} h"


@register.filter
def words(name: str) -> str:
    return name.replace("_", " ")


@register.filter
def tenths(number: float) -> str:
    return f"{number:,.1f}"


@register.filter
def at_least_one(number: float) -> str:
    """A rough figure, which shouldn't read as nothing at all."""
    return f"{max(1, round(number)):,}"


@register.filter
def ms(moment: datetime) -> int:
    """An instant as scripts count it."""
    return int(moment.timestamp() * 1000)


@register.filter
@lru_cache(maxsize=20_000)
def link(pk: int, url_name: str) -> str:
    """A record's address, for long lists that are drawn often. The `url` tag works it out each time."""
    return reverse(url_name, args=[pk])


def iso(moment: datetime) -> str:
    return timezone.localtime(moment).isoformat()


def counted(number: int, noun: str, plural: str = "") -> str:
    if number != 1:
        noun = plural or f"{noun}s"
    return f"{number:,} {noun}"


def xml_text(text: str) -> str:
    """Removes the control characters that XML can't hold."""
    return re.sub("[\x00-\x08\x0b\x0c\x0e-\x1f\ufffe\uffff]", "", text)


@register.filter
def blanks(form: str) -> str:
    """A form of words with its {blanks} marked, and without the brackets around its optional parts."""
    parts = re.split(r"{(\w+)}", re.sub(r"[\[\]]", "", form))
    # Splitting leaves the blanks' names at the odd places.
    marked = [
        format_html('<span class="tag">{}</span>', words(part)) if place % 2 else part
        for place, part in enumerate(parts)
    ]
    return format_html_join("", "{}", zip(marked))


def zone_note() -> str:
    zone = timezone.get_default_timezone_name()
    return f"Times are shown in {zone}. For another zone, start the server with DIVERTBOARD_TIME_ZONE."
