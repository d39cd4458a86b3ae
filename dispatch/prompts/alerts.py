from dispatch.prompts.models import Prompt
from portal.alerts.kinds import Kind

DIRECT_KINDS = [
    Kind(
        "prompt",
        "A prompt is ignored",
        lambda data: Prompt.objects.filter(pk=data["prompt"], answered_at=None).exists(),
    )
]
