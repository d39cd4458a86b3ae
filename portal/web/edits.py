"""Edit forms that save only what their person changed, and show a clash with someone else's change.

with edits.locked(request, record):
    form = SomeEditForm(posted(request), initial=...)   # from the record, as it is now
    if form.is_valid():
        ...                                             # write
"""

import json
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any

from django import forms
from django.core.exceptions import ObjectDoesNotExist
from django.db.models import Model, Q
from django.http import Http404, HttpRequest, QueryDict
from django.utils.crypto import salted_hmac

from portal.live import topics

SHOWN = "shown"
# The code of an error that saving again overrides.
CONFIRM = "confirm"
SEVERAL = (forms.MultipleChoiceField, forms.ModelMultipleChoiceField)


@contextmanager
def locked(request: HttpRequest, *guards: Model | Callable[[], object]) -> Iterator[None]:
    """For a POST, the one transaction in which to build an edit form, check it and write.

    The guards are taken in order. A record is locked and read again; a function is called to take its own lock.
    """
    if request.method != "POST":
        yield
        return
    with topics.atomic():
        for guard in guards:
            if isinstance(guard, Model):
                _lock_and_refresh(guard)
            else:
                guard()
        yield


def _lock_and_refresh(record: Model) -> None:
    try:
        record.refresh_from_db(from_queryset=record._meta.base_manager.select_for_update(no_key=True))
    except ObjectDoesNotExist as error:
        raise Http404 from error


def _as_sent(field: forms.Field, value: Any) -> list[str]:
    """What a browser sends for a field that holds this value."""
    if isinstance(field.widget, forms.CheckboxInput):
        return ["on"] if value else []
    prepared = field.prepare_value(value)
    if isinstance(field, SEVERAL):
        return sorted(str(each) for each in prepared or [])
    if prepared is None:
        return [""]
    if isinstance(field, forms.ChoiceField):
        return [str(prepared)]
    return [field.widget.format_value(prepared) or ""]


def _meaning(field: forms.Field, value: Any) -> list[str]:
    """Gives the same text for a stored value as for any way of typing it, such as 40.5 and 40.50."""
    sent = _as_sent(field, value)
    if isinstance(field, forms.ChoiceField | forms.BooleanField):
        return sent
    # A browser sends a text area's line breaks its own way, and drops those of any other field.
    line_break = "\n" if isinstance(field.widget, forms.Textarea) else ""
    text = sent[0].replace("\r\n", "\n").replace("\r", "\n").replace("\n", line_break)
    try:
        return [str(field.to_python(text))]
    except forms.ValidationError:
        return [text]


def _digest(field: forms.Field, value: Any) -> str:
    # Keyed, so that a page gives away nothing about a value that it doesn't show.
    return salted_hmac(__name__, json.dumps(_meaning(field, value)), algorithm="sha256").hexdigest()[:16]


def _offer_stored(field: forms.Field, stored: Any) -> None:
    """Keeps a stored choice on a list that has dropped it, or the browser would send another in its place."""
    chosen = [each for each in _as_sent(field, stored) if each]
    if not chosen:
        return
    if isinstance(field, forms.ModelChoiceField):
        offered = field.queryset
        assert offered is not None
        is_chosen = Q(**{f"{field.to_field_name or 'pk'}__in": chosen})
        if offered.filter(is_chosen).count() < len(chosen):
            field.queryset = offered.model._default_manager.filter(is_chosen | Q(pk__in=offered.values("pk")))
    elif isinstance(field, forms.ChoiceField):
        labels = _labels(field)
        if dropped := [(each, each) for each in chosen if each not in labels]:
            field.choices = [*field.choices, *dropped]  # type: ignore[misc]


def _labels(field: forms.ChoiceField) -> dict[str, str]:
    choices: Any = field.choices
    labels = {}
    for value, label in choices:
        group = label if isinstance(label, list | tuple) else [(value, label)]
        labels.update({str(each): str(text) for each, text in group})
    return labels


def _in_words(field: forms.Field, value: Any) -> str:
    parts = [each for each in _as_sent(field, value) if each]
    if isinstance(field, forms.ChoiceField):
        labels = _labels(field)
        return "; ".join(labels.get(each, each) for each in parts)
    return ", ".join("".join(parts).splitlines())


class ShownField(forms.Field):
    """A digest of each value that the page showed."""

    widget = forms.HiddenInput

    def has_changed(self, initial: Any, data: Any) -> bool:
        return False


class EditForm(forms.BaseForm):
    """A mixin for a Form or a ModelForm whose initial values are what is stored now.

    A field that its person left alone takes the stored value. One that they and someone else have both changed, to
    different things, gets an error; saving again then keeps theirs. A POST with no `shown` is taken as it comes.
    """

    # False where the same form adds a record.
    editing = True

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self._is_merged = False
        self._clashes: dict[str, str] = {}
        # The fields that its person left as they were shown, and that someone else has changed since.
        self.overtaken: list[str] = []
        if self.editing:
            self.fields[SHOWN] = ShownField(required=False)

    def secrets(self) -> dict[str, Any]:
        """The stored value of each field that is shown empty, and left empty to keep it."""
        return {}

    def __getitem__(self, name: str) -> forms.BoundField:
        # Drawing and cleaning both start here, after a subclass has finished fitting its fields.
        self.merge()
        return super().__getitem__(name)

    def merge(self) -> None:
        """Notes what is stored, and brings what was posted up to date with it. Only the first call does anything."""
        if self._is_merged or not self.editing:
            return
        self._is_merged = True
        editable = {name: field for name, field in self.fields.items() if name != SHOWN and not field.disabled}
        stored = {name: self.get_initial_for_field(field, name) for name, field in editable.items()}
        stored |= self.secrets()
        for name, field in editable.items():
            _offer_stored(field, stored[name])
        digests = json.dumps({name: _digest(field, stored[name]) for name, field in editable.items()})
        self.fields[SHOWN].initial = digests
        if not self.is_bound:
            return
        shown = self._shown()
        self.data = self.data.copy()  # type: ignore[attr-defined]
        if shown is not None:
            for name in editable:
                self._merge_field(name, stored[name], shown.get(name))
        # If the form comes back, its person will have been shown the record as it is now.
        self._put(SHOWN, [digests])

    def _shown(self) -> dict[str, str] | None:
        try:
            shown = json.loads(self.data.get(self.add_prefix(SHOWN)) or "")
        except (ValueError, RecursionError):
            return None
        return shown if isinstance(shown, dict) else None

    def _merge_field(self, name: str, stored: Any, shown: str | None) -> None:
        field = self.fields[name]
        typed = field.widget.value_from_datadict(self.data, self.files, self.add_prefix(name))
        theirs = _digest(field, typed)
        someone_else_changed_it = _digest(field, stored) not in (shown, theirs)
        if name in self.secrets():
            if typed and someone_else_changed_it:
                self._clashes[name] = "This was changed after you opened the page."
        elif shown is None or theirs == shown:
            self._put(name, _as_sent(field, stored))
            if shown and someone_else_changed_it:
                self.overtaken.append(name)
        elif someone_else_changed_it:
            now = _in_words(field, stored)
            happened = f"changed to “{now}”" if now else "cleared"
            self._clashes[name] = f"This was {happened} after you opened the page."

    def _put(self, name: str, values: list[str]) -> None:
        data: Any = self.data
        key = self.add_prefix(name)
        if not values:
            data.pop(key, None)
        elif isinstance(data, QueryDict):
            data.setlist(key, values)
        else:
            data[key] = values if isinstance(self.fields[name], SEVERAL) else values[0]

    def full_clean(self) -> None:
        super().full_clean()
        if not self.is_bound:
            return
        self.cleaned_data.pop(SHOWN, None)
        for name, clash in self._clashes.items():
            advice = "Save again to replace that with what you entered."
            self.add_error(name, forms.ValidationError(f"{clash} {advice}", code=CONFIRM))

    @property
    def asks_to_confirm(self) -> bool:
        """Whether it has errors, and saving it again as it is would override them all."""
        codes = {error.code for errors in self.errors.as_data().values() for error in errors}
        return codes == {CONFIRM}
