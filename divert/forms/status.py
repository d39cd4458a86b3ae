from django import forms

SHORTER = [
    (15, "15 min"),
    (30, "30 min"),
    (60, "1 h"),
    (90, "1 h 30 min"),
    (120, "2 h"),
    (240, "4 h"),
    (360, "6 h"),
]


class ActionForm(forms.Form):
    type = forms.CharField(label="Divert", error_messages={"required": "Choose a divert."})
    phoned_in_by = forms.CharField(label="Phoned in by", required=False, max_length=150)
    seen = forms.IntegerField(required=False, min_value=0, max_value=2**62, widget=forms.HiddenInput)


class DeclareForm(ActionForm):
    mode = forms.ChoiceField(choices=[("replace", "Replace"), ("add", "Add")], required=False)
    minutes = forms.IntegerField(
        label="For how long", required=False, widget=forms.Select(choices=[("", "The full time"), *SHORTER])
    )
    reason = forms.CharField(label="Reason (optional)", required=False, max_length=500)
    authorized_by = forms.CharField(label="Authorized by", required=False, max_length=150)
    impose = forms.BooleanField(label="The hospital didn't ask for this: impose it, and tell them", required=False)

    def clean_mode(self) -> str:
        return self.cleaned_data["mode"] or "replace"

    @property
    def listed_reason(self) -> str:
        """Each type that has a list of reasons has its own buttons for them."""
        return self.data.get(f"reason-{self.data.get('type')}", "")

    def clean_reason(self) -> str:
        remark = self.cleaned_data["reason"]
        reason = ": ".join(filter(None, [self.listed_reason, remark]))
        self.fields["reason"].run_validators(reason)
        return reason


class AnswerForm(forms.Form):
    type = forms.CharField()
    request_id = forms.IntegerField(required=False, min_value=0, max_value=2**62)


class RefusalForm(AnswerForm):
    reason = forms.CharField(required=False, max_length=500)


class WithdrawalForm(AnswerForm):
    phoned_in_by = forms.CharField(required=False, max_length=150)


class ForceOpenForm(forms.Form):
    minutes = forms.IntegerField(label="For how many minutes", initial=60, min_value=1, max_value=1440)
    reason = forms.CharField(label="Reason (optional)", required=False, max_length=500)
