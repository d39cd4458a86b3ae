"""The administrator's pages for sign-in providers."""

from typing import Any

from django import forms
from django.conf import settings
from django.http import QueryDict
from django.urls import reverse

from portal.accounts.models import User
from portal.core.errors import Refused
from portal.lists.catalog import Catalog, RecordForm
from portal.people import identities, oidc
from portal.people.models import Provider


class ProviderForm(RecordForm):
    issuer = forms.CharField(max_length=300, help_text="Its address, like https://login.example.org/hospital.")
    client_secret = forms.CharField(max_length=500, widget=forms.PasswordInput({"autocomplete": "off"}))

    class Meta:
        model = Provider
        fields = [
            "name",
            "issuer",
            "client_id",
            "client_secret",
            "hospitals",
            "centers",
            "agencies",
            "asks_every_time",
            "trusts_email",
            "is_active",
        ]
        widgets = dict.fromkeys(["hospitals", "centers", "agencies"], forms.CheckboxSelectMultiple)
        help_texts = {
            "name": "The organisation's name, for the button on the sign-in page.",
            "agencies": "Tick the organisation's own places. With none ticked, it serves the whole region.",
        }

    def prepare(self) -> None:
        if not self.instance.pk:
            return
        self.initial["client_secret"] = ""
        self.fields["client_secret"].required = False
        self.fields["client_secret"].help_text = "It isn't shown again. Leave this empty to keep it."
        # People are known by the issuer, so another issuer is another provider.
        self.fields["issuer"].disabled = self.instance.identities.exists()

    def secrets(self) -> dict[str, Any]:
        return {"client_secret": self.instance.client_secret}

    def clean_client_secret(self) -> str:
        return self.cleaned_data["client_secret"] or self.instance.client_secret

    @classmethod
    def look_up(cls, posted: QueryDict, record: Any) -> dict[str, Any]:
        issuer = posted.get("issuer", "").strip()
        # A disabled field isn't posted.
        keeps_its_issuer = record is not None and issuer in ("", record.issuer)
        if keeps_its_issuer:
            return _refreshed(record) if "is_active" in posted else {}
        if not issuer:
            return {}
        try:
            return {"metadata": oidc.discover(issuer)}
        except Refused as refusal:
            return {"refusal": str(refusal)}

    def clean_issuer(self) -> str:
        if "refusal" in self.looked_up:
            raise forms.ValidationError(self.looked_up["refusal"])
        if metadata := self.looked_up.get("metadata"):
            may_change_issuer = not self.fields["issuer"].disabled
            if may_change_issuer or metadata["issuer"] == self.instance.issuer:
                self.instance.metadata = metadata
        return self.instance.metadata.get("issuer", self.cleaned_data["issuer"])

    def store(self) -> str:
        self.changed_data.append("metadata")
        return super().store()

    def saved(self) -> None:
        identities.recheck_people(self.instance)


def _refreshed(provider: Provider) -> dict[str, Any]:
    """A provider that is down keeps the metadata that it has, so that it can still be edited."""
    try:
        return {"metadata": oidc.discover(provider.issuer)}
    except Refused:
        return {}


def _return_address(user: User) -> str:
    return f"At the provider, register this redirect address: {settings.SITE_URL}{reverse('provider-return')}"


PROVIDERS = Catalog(
    "providers",
    ProviderForm,
    [("Issuer", "issuer"), ("In use", "is_active")],
    about="With OpenID Connect, people sign in with their organisation's account. They must still be invited.",
    notice=_return_address,
)
