from typing import Any

from django import forms

from divert import policy_file
from divert.models import DivertType, Need
from divert.models.policy import QUESTIONS
from portal.lists.forms import CodedForm
from portal.lists.services import save_record
from portal.web.edits import SHOWN
from portal.web.fields import LinesField
from portal.web.posted import shown_on


def _needs() -> list[tuple[str, str]]:
    return list(Need.objects.values_list("code", "name"))


def _open_types() -> list[tuple[str, str]]:
    return list(DivertType.objects.filter(closes=False).values_list("code", "name"))


class DivertTypeForm(CodedForm):
    covers = forms.MultipleChoiceField(
        label="It turns away",
        choices=_needs,
        required=False,
        widget=forms.CheckboxSelectMultiple,
        help_text="A divert that turns anyone away matters to crews.",
    )
    reasons = LinesField(label="Reasons, of which staff must give one", required=False, help_text="One to a line.")

    class Meta:
        model = DivertType
        fields = [
            "name",
            "code",
            "meaning",
            "limit_minutes",
            "covers",
            "closes",
            "matters_to_crews",
            "most_minutes",
            "cool_off_minutes",
            "reasons",
            "needs_authorizer",
            "needs_approval",
            "trauma_centers_only",
            "color",
            "position",
            "is_active",
        ]
        help_texts = {"matters_to_crews": "With no need ticked, this has every crew ask medical command first."}

    def clean(self) -> dict[str, Any]:
        data = self.cleaned_data
        # A program that knows nothing of needs doesn't mean to clear them.
        if SHOWN not in self.data and "covers" not in self.data and data["matters_to_crews"]:
            data["covers"] = self.instance.covers
        if (data.get("covers") or data["closes"]) and not data["matters_to_crews"]:
            if self.instance.matters_to_crews:
                self.add_error(
                    "matters_to_crews", "For reference only, it can't turn anyone away or close the hospital."
                )
            self.changed_data.append("matters_to_crews")
        return data


class NeedForm(CodedForm):
    covered_by = forms.MultipleChoiceField(
        label="Turned away by these diverts", choices=_open_types, required=False, widget=forms.CheckboxSelectMultiple
    )
    asks = forms.MultipleChoiceField(
        label="If it is time-critical, its report asks for",
        choices=[(name, label.capitalize()) for name, label in QUESTIONS.items()],
        required=False,
        widget=forms.CheckboxSelectMultiple,
    )

    class Meta:
        model = Need
        fields = ["name", "code", "requires", "covered_by", "is_time_critical", "asks", "position"]

    def prepare(self) -> None:
        super().prepare()
        covering = [kind.code for kind in self.instance.covering_types if not kind.closes]
        self.initial["covered_by"] = covering if self.editing else [DivertType.ED]

    def saved(self) -> None:
        code = self.instance.code
        for kind in DivertType.objects.filter(closes=False).select_for_update(no_key=True):
            covers = [each for each in kind.covers if each != code]
            if kind.code in self.cleaned_data["covered_by"]:
                covers.append(code)
            if set(covers) != set(kind.covers):
                kind.covers = covers
                kind.matters_to_crews = bool(covers)
                save_record(actor=self.user, record=kind, changed=["covers", "matters_to_crews"])


class PolicyFileForm(forms.Form):
    file = forms.FileField(label="A TOML file", required=False)
    text = forms.CharField(
        label="Or edit it here",
        required=False,
        max_length=policy_file.MOST_BYTES,
        widget=forms.Textarea({"rows": 20, "class": "font-monospace", "spellcheck": "false"}),
    )

    def clean(self) -> dict[str, Any]:
        data = self.cleaned_data
        if file := data.get("file"):
            with shown_on(self):
                data["text"] = policy_file.decode(file.read(policy_file.MOST_BYTES + 1))
        return data
