from typing import Any, cast

from django import forms
from django.core.validators import validate_email

from portal.accounts.models import User
from portal.accounts.queries import managed_places
from portal.alerts import kinds, queries, services, transports
from portal.alerts.models import Channel, Subscription
from portal.core.errors import Refused
from portal.lists.catalog import RecordForm
from portal.region.models import Place
from portal.region.names import place_choices


class OwnedForm(RecordForm):
    def prepare(self) -> None:
        people = User.objects.filter(is_active=True).exclude(pk=self.user.pk) if self.user.is_admin else []
        places = managed_places(self.user)
        owners: list[User | Place] = [self.user, *places, *people]
        self.owners = {owner.key: owner for owner in owners}
        choices = [(self.user.key, "Me"), *place_choices(places), *((each.key, str(each)) for each in people)]
        initial = self.instance.owner.key if self.instance.pk else self.user.key
        self.fields["owner"] = forms.ChoiceField(label="For", choices=choices, initial=initial)
        if self.instance.pk or len(choices) == 1:
            self.fields["owner"].disabled = True
        self.order_fields(["name", "owner"])

    def clean_owner(self) -> User | Place:
        owner = self.owners[self.cleaned_data["owner"]]
        setattr(self.instance, owner.KIND, owner)
        return owner


class ChannelForm(OwnedForm):
    address = forms.CharField(max_length=2000, widget=forms.TextInput({"autocomplete": "off"}))

    class Meta:
        model = Channel
        fields = ["name", "kind", "address", "direct"]

    def prepare(self) -> None:
        super().prepare()
        address = self.fields["address"]
        self.fields["kind"].disabled = bool(self.instance.pk) or not self.user.is_admin
        if self.instance.kind == Channel.PUSH:
            del self.fields["address"]
            return
        # A device adds itself.
        kind = cast(forms.ChoiceField, self.fields["kind"])
        kind.choices = [choice for choice in cast(list[tuple[str, str]], kind.choices) if choice[0] != Channel.PUSH]
        address.help_text = "An e-mail address, or the URL. Only an administrator can set a URL."
        if self.instance.kind != "email":
            self.initial["address"] = ""
            address.required = False
            address.disabled = not self.user.is_admin
            address.help_text = "The URL is a secret and isn't shown again. Leave this empty to keep it."

    def secrets(self) -> dict[str, Any]:
        return {} if self.instance.kind in ("email", Channel.PUSH) else {"address": self.instance.address}

    def clean_address(self) -> str:
        kind = self.cleaned_data.get("kind")
        address = self.cleaned_data["address"]
        if kind == "email":
            validate_email(address)
        elif kind and address:
            try:
                transports.check_url(kind, address)
            except Refused as refusal:
                raise forms.ValidationError(str(refusal)) from refusal
        if address and address != self.instance.address:
            self.instance.trouble = ""
            self.instance.is_stopped = False
            self.changed_data += ["trouble", "is_stopped"]
        return address or self.instance.address


class SubscriptionForm(OwnedForm):
    class Meta:
        model = Subscription
        fields = ["name", "channel", "kinds"]

    def prepare(self) -> None:
        boxes = forms.CheckboxSelectMultiple
        self.fields["channel"] = forms.ModelChoiceField(
            queries.channels(self.user),
            required=False,
            label="Send to",
            empty_label="E-mail (for a place, to every member)",
        )
        choices = [(kind.code, kind.label) for kind in kinds.subscribable() if kind.is_offered(self.user)]
        self.fields["kinds"] = forms.MultipleChoiceField(label="When", choices=choices, widget=boxes)
        self.facets = kinds.facets()
        for facet in self.facets:
            self.fields[facet.name] = forms.MultipleChoiceField(
                label=facet.label,
                choices=self._choices(facet),
                initial=self.instance.filters.get(facet.name),
                required=False,
                widget=boxes,
                help_text="Choose none for all.",
            )
        super().prepare()

    def _choices(self, facet: kinds.Facet) -> list[tuple[str, str]]:
        """A choice that has gone stays ticked. Without it, a subscription to one hospital would become one to all."""
        offered = dict(facet.choices())
        gone = [each for each in self.instance.filters.get(facet.name, []) if each not in offered]
        return [
            *((each, "One that is no longer on the board, for which nothing is sent") for each in gone),
            *offered.items(),
        ]

    def store(self) -> str:
        done = super().store()
        for facet in self.facets:
            chosen = self.instance.filters.get(facet.name)
            if chosen and dict(facet.choices()).keys().isdisjoint(chosen):
                return f"{done} It covers nothing, since all that it names under “{facet.label}” has left the board."
        return done

    def clean(self) -> dict[str, Any]:
        data = self.cleaned_data
        self.instance.filters = {facet.name: data.get(facet.name, []) for facet in self.facets}
        self.changed_data.append("filters")
        if owner := data.get("owner"):
            self._check_reachable(owner, data.get("channel"))
        return data

    def _check_reachable(self, owner: User | Place, channel: Channel | None) -> None:
        if channel:
            if channel.owner != owner:
                self.add_error("channel", f"That channel belongs to {channel.owner}. Choose them under For.")
        elif isinstance(owner, Place):
            if not any(member.email for member in services.members([owner])):
                self.add_error("channel", f"Nobody at {owner} has an e-mail address. Add one, or add a channel.")
        elif not owner.email:
            self.add_error("channel", f"{owner} has no e-mail address. Add one to the account, or add a channel.")


class DeviceForm(forms.Form):
    """A browser's push subscription, as the page's script posts it."""

    name = forms.CharField(max_length=100)
    endpoint = forms.CharField(max_length=2000)
    p256dh = forms.CharField(max_length=100)
    auth = forms.CharField(max_length=40)
