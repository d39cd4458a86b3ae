from typing import Any

from django import forms
from django.utils import timezone
from django.utils.html import format_html

from divert.models import Feed, Load, Measure
from divert.queries.load import Gauge
from divert.queries.regional import PARTS
from divert.rules.load import Figure
from divert.services import measures, reporting
from portal.accounts.access import reach
from portal.core.errors import Refused
from portal.core.formats import ago, ms
from portal.lists.catalog import RecordForm
from portal.lists.forms import CodedForm
from portal.region.models import Hospital, Region
from portal.web.edits import EditForm


class NumberField(forms.FloatField):
    def __init__(self, measure: Measure, figure: Figure | None) -> None:
        self.measure = measure
        widget = forms.NumberInput({"min": 0, "step": "any", "inputmode": "decimal"})
        super().__init__(label=measure.name, required=False, widget=widget, help_text=_age(figure))

    def to_python(self, value: Any) -> Any:
        try:
            return measures.check(self.measure, super().to_python(value))
        except Refused as refusal:
            raise forms.ValidationError(str(refusal)) from refusal


def _age(figure: Figure | None) -> str:
    if figure is None:
        return ""
    source = "From your feed, " if figure.is_fed else ""
    stale = " (stale)" if figure.is_stale(timezone.now()) else ""
    return format_html('{}<span data-ago="{}">{}</span>{}', source, ms(figure.at), ago(figure.at), stale)


class NumbersForm(EditForm, forms.Form):
    """All of a hospital's measures, and its notice."""

    def __init__(self, data: Any, gauge: Gauge, load: Load | None) -> None:
        self.now = gauge.now
        self.figures = gauge.figures(load)
        initial: dict[str, Any] = {code: figure.value for code, figure in self.figures.items()}
        super().__init__(data, initial=initial | {"notice": load.notice if load else ""})
        for code, measure in gauge.measures.items():
            self.fields[code] = NumberField(measure, self.figures.get(code))
        self.fields["notice"] = forms.CharField(label="Notice for crews", max_length=140, required=False)
        self.codes = list(gauge.measures)

    @property
    def number_fields(self) -> list[forms.BoundField]:
        return [self[code] for code in self.codes]

    @property
    def confirmable(self) -> dict[str, float]:
        """What staff can say is unchanged. Nobody vouches for a feed's number by leaving it alone."""
        return {code: each.value for code, each in self.figures.items() if each.stale_from and not each.is_fed}

    @property
    def numbers(self) -> dict[str, float | None]:
        """Changing one field says that the fresh ones still hold, but nothing of one that has gone stale."""
        # A program, or a page that was opened earlier, may know nothing of some measures.
        sent = {code: self.cleaned_data[code] for code in self.codes if code in self.data}
        changed = {code for code, value in sent.items() if value != self.initial.get(code)}
        vouched_for = set(self.confirmable)
        if changed or self.cleaned_data["notice"] != self.initial["notice"]:
            vouched_for -= {figure.code for figure in self._stale}
        return {code: value for code, value in sent.items() if code in changed | vouched_for}

    @property
    def _stale(self) -> list[Figure]:
        return [figure for figure in self.figures.values() if figure.is_stale(self.now)]

    @property
    def left_stale(self) -> list[str]:
        return [figure.name for figure in self._stale if not figure.is_fed and figure.code not in self.numbers]


class RollCallForm(forms.Form):
    reason = forms.CharField(label="Why (optional)", max_length=140, required=False)


class MeasureForm(CodedForm):
    class Meta:
        model = Measure
        fields = [
            "name",
            "code",
            "is_active",
            "due_minutes",
            "for_crews",
            "is_total",
            "has_decimals",
            "most",
            "loinc",
            "position",
        ]


class FeedForm(RecordForm):
    class Meta:
        model = Feed
        fields = ["name", "hospital", "quiet_minutes"]

    def prepare(self) -> None:
        self.offer("hospital", reach(self.user, Hospital, manager=True))
        self.fields["hospital"].disabled = bool(self.instance.pk)

    def store(self) -> str:
        if self.instance.pk:
            return super().store()
        secret = reporting.give_token(self.instance)
        return f"{super().store()} Copy its token now, since it won't be shown again: {secret}"


class LoadSettingsForm(EditForm, forms.ModelForm):
    public_load = forms.MultipleChoiceField(
        label="The public sees",
        choices=list(PARTS.items()),
        required=False,
        widget=forms.CheckboxSelectMultiple,
        help_text="With none ticked, ED load needs a sign-in.",
    )

    class Meta:
        model = Region
        fields = [
            "shows_load",
            "public_load",
            "occupancy_levels",
            "nedocs_levels",
            "delay_ambulances",
            "delay_minutes",
            "offload_percent",
            "offload_bands",
            "has_bulletins",
        ]
