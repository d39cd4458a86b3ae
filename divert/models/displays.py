import secrets

from django.conf import settings
from django.db import models
from django.urls import reverse

from portal.core.formats import full_when
from portal.region.models import Center, Division


def new_token() -> str:
    return secrets.token_urlsafe(18)


class Display(models.Model):
    """A center's wall screen. Its link shows the board or ED load, and tells us that the screen is alive."""

    name = models.CharField(max_length=100, help_text="Where it hangs, such as North wall.")
    center = models.ForeignKey(Center, models.PROTECT)
    division = models.ForeignKey(
        Division, models.PROTECT, null=True, blank=True, help_text="Empty for the whole region."
    )
    shows_load = models.BooleanField(
        "show ED load in place of the board",
        default=False,
        help_text="Whoever has its link then sees what signed-in people see there.",
    )
    token = models.CharField(max_length=40, unique=True, default=new_token, editable=False)
    seen_at = models.DateTimeField(null=True, editable=False)
    is_dark = models.BooleanField(default=False, editable=False)

    class Meta:
        ordering = ["name"]
        verbose_name = "wall display"

    def __str__(self) -> str:
        return self.name

    @property
    def link(self) -> str:
        return settings.SITE_URL + reverse("display", args=[self.token])

    @property
    def state(self) -> str:
        if not self.seen_at:
            return "Not opened yet"
        return f"Dark since {full_when(self.seen_at)}" if self.is_dark else "Showing the board"
