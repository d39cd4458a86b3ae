import json
from typing import Any

from django import forms
from django.utils import timezone
from django.utils.html import format_html

from divert.models import Feed, Load, Measure
from divert.queries.load import Gauge
from divert.queries.regional import PARTS
from divert.rules.load import Figure, confirmable
from divert.services import measures, reporting
from portal.accounts.access import reach
from portal.core.errors import Refused
from portal.core.formats import ago, ms
from portal.lists.catalog import RecordForm
from portal.lists.forms import CodedForm
from portal.region.models import Hospital, Region
from portal.web.edits import EditForm

# The first of each is seldom more than so many times the second.
SELDOM_MORE = [
    ("free_beds", 1, "ed_beds"),
    ("ed_admitted", 1, "ed_census"),
    ("ed_ventilated", 1, "ed_census"),
    ("ed_census", 3, "ed_beds"),
]


class NumberField(forms.FloatField):
    def __init__(self, measure: Measure) -> None:
        self.measure = measure
        example = "1.5" if measure.has_decimals else "12"
        unreadable = {"invalid": f"Type only a number, like {example}."}
        super().__init__(label=measure.name, required=False, error_messages=unreadable)

    def to_python(self, value: Any) -> Any:
        try:
            return measures.check(self.measure, super().to_python(value))
        except Refused as refusal:
            raise forms.ValidationError(str(refusal)) from refusal


def _age(figure: Figure | None) -> str:
    if figure is None:
        return ""
    source = "From your feed, " if figure.is_fed else ""
    stale = f" ({figure.shown}, stale)" if figure.is_stale(timezone.now()) else ""
    return format_html('{}<span data-ago="{}">{}</span>{}', source, ms(figure.at), ago(figure.at), stale)


class NumbersForm(EditForm, forms.Form):
    """All of a hospital's measures, and its notice."""

    def __init__(self, data: Any, gauge: Gauge, load: Load | None) -> None:
        self.now = gauge.now
        self.figures = gauge.figures(load)
        initial: dict[str, Any] = {
            code: figure.value for code, figure in self.figures.items() if not self._is_quiet(figure)
        }
        super().__init__(data, initial=initial | {"notice": load.notice if load else ""})
        for code, measure in gauge.measures.items():
            self.fields[code] = NumberField(measure)
        self.fields["notice"] = forms.CharField(label="Notice for crews", max_length=140, required=False)
        self.codes = list(gauge.measures)

    def _is_quiet(self, figure: Figure) -> bool:
        """A quiet feed's number isn't filled in, so that staff can type the same one."""
        return figure.is_fed and figure.is_stale(self.now)

    @property
    def can_confirm(self) -> bool:
        return bool(confirmable(self.figures))

    @property
    def standing(self) -> str:
        """Stands for the numbers that No change would confirm, so that it can't confirm a colleague's newer ones."""
        return json.dumps({code: each.value for code, each in confirmable(self.figures).items()}, sort_keys=True)

    @property
    def doubts(self) -> list[str]:
        """Numbers that can't both be right. They are only pointed out, since a bed total may be the wrong one."""
        found = []
        for part, times, whole in SELDOM_MORE:
            some = self.cleaned_data.get(part)
            all_of_them = self.cleaned_data.get(whole)
            if some is not None and all_of_them is not None and some > times * all_of_them:
                more = "more than" if times == 1 else f"over {times} times"
                found.append(f"Check these: “{self.fields[part].label}” is {more} “{self.fields[whole].label}”.")
        return found

    def kept_instead(self, *, fed: bool) -> list[str]:
        """Typing a number again looks like leaving it alone, so its person must hear that it didn't count."""
        newer = [self.figures[code] for code in self.overtaken if code in self.figures]
        return [f"{each.name}: {each.shown}" for each in newer if each.is_fed == fed and not self._is_quiet(each)]

    def clean(self) -> dict[str, Any]:
        if "confirm" in self.data and self.data.get("standing") != self.standing:
            self.add_error(
                None, "A colleague posted other numbers after you opened the page. Check them, and press again."
            )
        return self.cleaned_data

    @property
    def number_fields(self) -> list[dict[str, str]]:
        return [
            {
                "code": field.name,
                "label": str(field.label),
                "value": "" if field.value() is None else str(field.value()),
                "error": " ".join(map(str, self.errors.get(field.name, []))),
                "age": _age(self.figures.get(field.name)),
            }
            for field in (self[code] for code in self.codes)
        ]

    @property
    def numbers(self) -> dict[str, float | None]:
        """Changing one field says that the fresh ones still hold, but nothing of one that has gone stale."""
        # A program, or a page that was opened earlier, may know nothing of some measures.
        sent = {code: self.cleaned_data[code] for code in self.codes if code in self.data}
        changed = {code for code, value in sent.items() if value != self.initial.get(code)}
        vouched_for = set(confirmable(self.figures))
        is_edited = changed or self.cleaned_data["notice"] != self.initial["notice"]
        if is_edited and "confirm" not in self.data:
            vouched_for -= {figure.code for figure in self._stale}
        return {code: value for code, value in sent.items() if code in changed | vouched_for}

    @property
    def _stale(self) -> list[Figure]:
        return [figure for figure in self.figures.values() if figure.is_stale(self.now)]

    @property
    def left_stale(self) -> list[str]:
        return [figure.name for figure in self._stale if figure.code not in self.numbers]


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
            reporting.follow_quiet_time(self.instance)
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
