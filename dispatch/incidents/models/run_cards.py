from django.db import models

from portal.region.models import Center


class RunCard(models.Model):
    center = models.ForeignKey(Center, models.CASCADE)
    box = models.CharField("box area", max_length=30)
    type = models.CharField(
        "incident type", max_length=100, blank=True, help_text="Its code. Empty for every other type."
    )
    # The stations' IDs, first due first.
    stations = models.JSONField(default=list)
    needs = models.JSONField(default=dict, blank=True)

    class Meta:
        ordering = ["center", "box", "type"]
        constraints = [models.UniqueConstraint(fields=["center", "box", "type"], name="one_run_card")]

    def __str__(self) -> str:
        if self.type:
            return f"Box {self.box}, {self.type}"
        return f"Box {self.box}"

    @property
    def due_order(self) -> str:
        names = {station.pk: station.name for station in self.center.station_set.all()}
        return ", ".join(names[pk] for pk in self.stations if pk in names)

    @property
    def needs_in_words(self) -> str:
        return ", ".join(f"{number} {kind}" for kind, number in self.needs.items())
