from typing import Any

from dispatch.prompts.models import Prompt
from portal.alerts.kinds import Kind


def _is_unanswered(data: dict[str, Any]) -> bool:
    return Prompt.objects.filter(pk=data["prompt"], answered_at=None).exists()


IGNORED = Kind("prompt", "A prompt is ignored", _is_unanswered)
