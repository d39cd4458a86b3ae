from django.core.exceptions import ValidationError
from django.core.validators import MaxValueValidator
from django.db import models

from portal.region.models.places import TRAUMA, Hospital

LONGEST_SHORT_TEXT = 80


def validate_short_texts(texts: list[str]) -> None:
    seen = set()
    for text in texts:
        if not text.strip() or len(text) > LONGEST_SHORT_TEXT or not text.isprintable():
            raise ValidationError(f"Each must be one line of 1 to {LONGEST_SHORT_TEXT} characters.")
        if text.casefold() in seen:
            raise ValidationError(f"“{text}” is there twice.")
        seen.add(text.casefold())


class Coded(models.Model):
    """An entry in one of the lists that make up a region's policy. Other records, and files, hold its code."""

    name = models.CharField(max_length=40)
    code = models.SlugField(max_length=40, unique=True, help_text="Its name in the API. It can't be changed later.")
    position = models.PositiveSmallIntegerField("place in lists", default=100, validators=[MaxValueValidator(32767)])

    class Meta:
        abstract = True
        ordering = ["position", "name"]

    def __str__(self) -> str:
        return self.name

    def clean(self) -> None:
        others = type(self)._default_manager.exclude(pk=self.pk)
        if self.pk is None and (alike := others.filter(code__iexact=self.code).exclude(code=self.code).first()):
            raise ValidationError({"code": f"It differs from “{alike.code}” only in its capitals."})
        if others.filter(name__iexact=self.name).exists():
            raise ValidationError({"name": f"Another {self._meta.verbose_name} has that name."})

    def why_kept(self) -> str:
        """Why it can't be deleted, if something holds its code in a way that the database doesn't guard."""
        return ""


class Capability(Coded):
    """A kind of care that only some hospitals give."""

    TRAUMA = TRAUMA

    levels = models.JSONField(default=list, blank=True, validators=[validate_short_texts])

    class Meta(Coded.Meta):
        verbose_name_plural = "capabilities"

    @property
    def hospitals(self) -> models.QuerySet[Hospital]:
        if self.code == self.TRAUMA:
            return Hospital.objects.filter(trauma_center=True)
        return Hospital.objects.filter(capability_levels__has_key=self.code)

    @property
    def levels_in_words(self) -> str:
        return ", ".join(self.levels)

    def at_level(self, level: str) -> str:
        """Gives short words such as "Burn", "Stroke (primary)" or "Trauma center (level 1)"."""
        if not level:
            return self.name
        return f"{self.name} (level {level})" if level.isdecimal() else f"{self.name} ({level})"

    def clean(self) -> None:
        super().clean()
        for hospital in self.hospitals:
            level = hospital.capabilities[self.code]
            if level and level not in self.levels:
                raise ValidationError({"levels": f"{hospital} has the level “{level}”. Change that first."})

    def why_kept(self) -> str:
        if self.code == self.TRAUMA:
            return "it is what makes a hospital a trauma center"
        hospital = self.hospitals.first()
        return f"{hospital} has it" if hospital else ""
