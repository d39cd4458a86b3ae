import hashlib
from typing import Any

from django import forms
from django.contrib.auth.forms import AuthenticationForm

from portal.accounts import lockout, queries
from portal.accounts.access import Request
from portal.accounts.models import User
from portal.people import joining, sessions
from portal.people.models import JoinRequest
from portal.region.models import Place
from portal.region.names import place_choices
from portal.web.edits import EditForm


def password_field(label: str, autocomplete: str = "new-password", help_text: str = "") -> forms.CharField:
    widget = forms.PasswordInput({"autocomplete": autocomplete})
    return forms.CharField(label=label, strip=False, widget=widget, help_text=help_text)


class SignInForm(AuthenticationForm):
    error_messages = {
        **AuthenticationForm.error_messages,
        "invalid_login": "That user name and password don't match. Capital letters matter in the password.",
    }
    # The join request whose name and password were given.
    waiting: JoinRequest | None = None

    def clean(self) -> dict[str, Any]:
        """An applicant's right password neither counts as a failure nor clears any. A wrong one counts as usual."""
        password = self.cleaned_data.get("password")
        if not password or "username" not in self.cleaned_data or not self.request:
            return super().clean()
        if lockout.is_locked_out(self.request):
            return super().clean()
        asked = joining.request_named(lockout.attempted_name(self.request))
        if asked and joining.is_password_of(asked, password):
            self.waiting = asked
            raise forms.ValidationError("Your request is waiting.")
        try:
            return super().clean()
        except forms.ValidationError:
            if asked is None:
                # Every failure takes as long as an applicant's.
                joining.is_password_of(None, password)
            raise


class NewPasswordForm(forms.Form):
    password = password_field("New password", help_text="At least 8 characters, and not a common password.")
    confirmation = password_field("Password again")

    def clean_confirmation(self) -> str:
        if self.cleaned_data["confirmation"] != self.data.get("password"):
            raise forms.ValidationError("The two passwords don't match.")
        return ""

    def clean(self) -> dict[str, Any]:
        self.cleaned_data.pop("confirmation", None)
        return self.cleaned_data


class Confirmed(forms.Form):
    """Asks for the password again, since a signed-in terminal may have been left unattended."""

    current = password_field("Current password", "current-password")
    field_order = ["current"]

    def __init__(self, *args: Any, request: Request, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.request = request
        if not request.user.has_usable_password():
            del self.fields["current"]

    def clean_current(self) -> str:
        if not self.request.user.check_password(self.cleaned_data["current"]):
            raise forms.ValidationError("That isn't your current password.")
        return ""

    def clean(self) -> dict[str, Any]:
        if "current" not in self.fields and not sessions.is_fresh(self.request):
            self.add_error(None, "To show that it is you, sign out and in again. Then do this within five minutes.")
        return super().clean() or self.cleaned_data


class OwnPasswordForm(Confirmed, NewPasswordForm):
    pass


class OwnEmailForm(EditForm, Confirmed):
    email = forms.EmailField(label="E-mail", required=False, max_length=254)


class CodeForm(forms.Form):
    code = forms.CharField(max_length=20, widget=forms.TextInput({"autocomplete": "one-time-code"}))


class ConfirmedCodeForm(Confirmed, CodeForm):
    pass


class ForgottenForm(forms.Form):
    name = forms.CharField(label="User name or e-mail address", max_length=254)


class DetailsForm(forms.Form):
    full_name = forms.CharField(label="Real name", max_length=150, help_text="The log shows this name.")
    email = forms.EmailField(label="E-mail", required=False, max_length=254)


class AccountForm(NewPasswordForm, DetailsForm):
    username = forms.CharField(label="User name", max_length=150, help_text="Letter case doesn't matter.")
    field_order = ["region_name", "full_name", "username", "email", "password", "confirmation"]


class AcceptForm(NewPasswordForm):
    full_name = forms.CharField(label="Your real name", max_length=150, help_text="The log shows this name.")
    field_order = ["full_name"]


class PlaceForm(forms.Form):
    """Chooses one of the places that someone manages."""

    def __init__(self, *args: Any, actor: User, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        places = queries.managed_places(actor)
        self.by_key = {place.key: place for place in places}
        choices = place_choices(places)
        if len(choices) > 1:
            choices.insert(0, ("", "Choose"))
        self.fields["place"] = forms.ChoiceField(choices=choices)
        self.order_fields(["place"])

    def clean_place(self) -> Place:
        return self.by_key[self.cleaned_data["place"]]


class PasteForm(PlaceForm):
    as_managers = forms.BooleanField(label="As its managers", required=False)
    addresses = forms.CharField(
        label="E-mail addresses",
        max_length=200_000,
        widget=forms.Textarea({"rows": 8}),
        help_text="One to a line, or as copied from an e-mail's To line. A name may come before each.",
    )

    def __init__(self, *args: Any, actor: User, **kwargs: Any) -> None:
        super().__init__(*args, actor=actor, **kwargs)
        if not actor.is_admin:
            del self.fields["as_managers"]

    @property
    def digest(self) -> str:
        """A preview sends this back, so that only what it showed is invited."""
        data = self.cleaned_data
        chosen = [data["place"].key, data.get("as_managers"), data["addresses"].splitlines()]
        return hashlib.sha256(repr(chosen).encode()).hexdigest()[:16]


class FirstAdminForm(AccountForm):
    region_name = forms.CharField(label="Region's name", max_length=100, help_text="Shown above the board.")


class PersonForm(EditForm, DetailsForm):
    places = forms.MultipleChoiceField(label="Works as", required=False, widget=forms.CheckboxSelectMultiple)
    manages = forms.MultipleChoiceField(
        label="Manages as",
        required=False,
        widget=forms.CheckboxSelectMultiple,
        help_text="A manager also adds users and runs reports there.",
    )
    is_admin = forms.BooleanField(label="Administrator of the whole region", required=False)

    def __init__(self, *args: Any, actor: User, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        places = queries.managed_places(actor)
        self.by_key = {place.key: place for place in places}
        labels = place_choices(places)
        # A place's titles are its users' and then its managers'.
        for rank, name in enumerate(("places", "manages")):
            roles = [(key, f"{self.by_key[key].TITLES[rank]}, {label}") for key, label in labels]
            self.fields[name].choices = roles  # type: ignore[attr-defined]
        if len(places) == 1 and not actor.is_admin:
            self.fields["places"].initial = list(self.by_key)
        if not actor.is_admin:
            del self.fields["manages"], self.fields["is_admin"]

    def clean(self) -> dict[str, Any]:
        data = super().clean() or self.cleaned_data
        works_at = data.pop("places", [])
        manages = data.pop("manages", [])
        data["roles"] = {self.by_key[key]: key in manages for key in [*works_at, *manages]}
        return data


class NewPersonForm(PersonForm, AccountForm):
    editing = False


class TokenForm(Confirmed):
    label = forms.CharField(label="What will use it", max_length=100, help_text="For example: bed management system.")
