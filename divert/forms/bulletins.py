from typing import Any

from django import forms

from portal.accounts.models import User
from portal.region.models import PLACES, Center, Hospital, Place
from portal.region.names import place_choices

LENGTHS = [(30, "30 min"), (60, "1 h"), (120, "2 h"), (240, "4 h"), (480, "8 h"), (1440, "24 h"), (4320, "3 days")]
GROUPS = {"hospital": "Every hospital", "center": "Every comm center", "agency": "Every agency"}
REGION = "region"


class BulletinForm(forms.Form):
    sender = forms.ChoiceField(label="From")
    text = forms.CharField(max_length=200, help_text="Nothing about a patient.")
    places = forms.MultipleChoiceField(label="To", widget=forms.CheckboxSelectMultiple)
    minutes = forms.TypedChoiceField(label="Show it for", choices=LENGTHS, coerce=int, initial=120)
    wants_acknowledgement = forms.BooleanField(label="Each place must acknowledge it, and is alerted", required=False)

    def __init__(self, *args: Any, user: User, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        everywhere = [place for kind in PLACES for place in kind._default_manager.select_related("county")]
        self.everywhere = [place for place in everywhere if getattr(place, "is_active", True)]
        self.senders: dict[str, Place | None] = {REGION: None} if user.is_admin else {}
        self.senders |= {place.key: place for place in [*user.places(Center), *user.places(Hospital)]}
        fields: Any = self.fields
        fields["sender"].choices = [(key, str(place or "The region")) for key, place in self.senders.items()]
        fields["places"].choices = [*GROUPS.items(), *place_choices(self.everywhere)]

    def clean_sender(self) -> Place | None:
        return self.senders[self.cleaned_data["sender"]]

    def clean_places(self) -> list[Place]:
        chosen = self.cleaned_data["places"]
        return [place for place in self.everywhere if place.key in chosen or place.KIND in chosen]
