from typing import Any

from django.urls import reverse

from dispatch.prompts.models import Prompt
from portal.alerts.kinds import Alert, Kind
from portal.core.formats import when, words


def _is_unanswered(data: dict[str, Any]) -> bool:
    return Prompt.objects.filter(pk=data["prompt"], answered_at=None).exists()


IGNORED = Kind("prompt", "A prompt is ignored", _is_unanswered, is_urgent=True)


def ignored(prompt: Prompt) -> Alert:
    title = f"A prompt at {prompt.center} hasn't been answered"
    if prompt.is_drill:
        title = f"DRILL: {title}"
    body = f"{prompt.unit} {words(prompt.name)}, due {when(prompt.due_at)}.".strip()
    path = reverse("console", args=[prompt.center.slug])
    return IGNORED.alert(title, body, path, {"prompt": prompt.pk})
