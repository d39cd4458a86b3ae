"""List, add, edit and delete pages for one kind of record."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

from django.contrib import messages
from django.core.paginator import Paginator
from django.db.models import Model, QuerySet
from django.forms import ModelChoiceField, ModelForm
from django.http import HttpResponse, QueryDict
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import URLPattern, path, reverse
from django.utils.html import format_html
from django.utils.text import capfirst

from portal.accounts.access import Check, Request, allow, is_admin
from portal.accounts.models import User
from portal.lists.services import delete_record, require_unused, save_record
from portal.live import topics
from portal.region import services
from portal.web import edits
from portal.web.paging import has_search
from portal.web.posted import parameter, posted, shown_on


class RecordForm(edits.EditForm, ModelForm):
    def __init__(self, *args: Any, user: User, looked_up: dict[str, Any] | None = None, **kwargs: Any) -> None:
        self.looked_up = looked_up or {}
        self.editing = kwargs.get("instance") is not None
        super().__init__(*args, **kwargs)
        self.user = user
        self.prepare()
        # Before anything is suggested, since taking a suggestion is a change.
        self.merge()
        for name, field in self.fields.items():
            if isinstance(field, ModelChoiceField) and field.required:
                self._suggest(name, field)

    def _suggest(self, name: str, field: ModelChoiceField) -> None:
        """Makes a required choice that has one option, and says what to do if it has none."""
        if field.queryset is None:
            return
        choices = list(field.queryset[:2])
        if not choices:
            noun = field.queryset.model._meta.verbose_name_plural
            field.help_text = format_html(
                'There are no {} yet. Add one first, under <a href="{}">Manage</a>.', noun, reverse("manage")
            )
        elif len(choices) == 1 and not self.initial.get(name) and not self.is_bound:
            self.initial[name] = choices[0].pk

    @classmethod
    def look_up(cls, posted: QueryDict, record: Any) -> dict[str, Any]:
        """Does what must wait on the network, before the edit takes its lock. The form gets it as `looked_up`."""
        return {}

    def prepare(self) -> None:
        """Fits the fields to the person and the record."""

    def offer(self, name: str, records: QuerySet[Any]) -> None:
        field: Any = self.fields[name]
        field.queryset = records

    def store(self) -> str:
        """Writes what was changed, and gives the message that says so."""
        record = self.save(commit=False)
        save_record(actor=self.user, record=record, changed=self.changed_data)
        self.save_m2m()
        self.saved()
        services.tell_apps()
        return f"Saved {record}."

    def saved(self) -> None:
        """Runs in the transaction that saved the record."""


@dataclass(frozen=True)
class _Row:
    """One record in a catalog's list."""

    record: Model
    url: str
    # Heading and value.
    cells: list[tuple[str, object]]
    links: Sequence[tuple[str, str]]


@dataclass(frozen=True)
class Catalog:
    name: str
    form: type[RecordForm]
    # Heading and attribute. The record's own name comes first, as the link.
    columns: Sequence[tuple[str, str]] = ()
    about: str = ""
    allowed: Check = is_admin
    records: Callable[[User], QuerySet[Any]] | None = None
    # Who may add and delete, if not all who may edit.
    keepers: Check | None = None
    search: str = "name"
    import_url: str = ""
    # Label and URL name of a record's further pages.
    links: Callable[[Any], Sequence[tuple[str, str]]] = lambda record: ()
    when_empty: str = "An administrator adds them."
    # Label and URL name of each button on a record's row.
    buttons: Sequence[tuple[str, str]] = ()
    # A partial shown under the edit form.
    extra: str = ""
    # Shown above the list.
    notice: Callable[[User], str] = lambda user: ""
    # Label and URL name of another way to add many at once.
    shortcut: tuple[str, str] | None = None

    @property
    def model(self) -> type[Model]:
        return self.form._meta.model

    def urls(self) -> list[URLPattern]:
        root = f"manage/{self.name}/"
        for_editors = allow(self.allowed)
        for_keepers = allow(self.keepers or self.allowed)
        return [
            path(root, for_editors(self.index), name=self.name),
            path(f"{root}add/", for_keepers(self.edit), name=f"{self.name}-add"),
            path(f"{root}<int:pk>/", for_editors(self.edit), name=f"{self.name}-edit"),
            path(f"{root}<int:pk>/delete/", for_keepers(self.delete), name=f"{self.name}-delete"),
        ]

    def _may_add_and_delete(self, user: User) -> bool:
        return (self.keepers or self.allowed)(user)

    def _visible(self, user: User) -> QuerySet[Any]:
        if self.records:
            return self.records(user)
        links = [field.name for field in self.model._meta.fields if field.is_relation]
        return self.model._default_manager.select_related(*links)

    def _row(self, record: Model) -> _Row:
        return _Row(
            record=record,
            url=reverse(f"{self.name}-edit", args=[record.pk]),
            cells=[(heading, getattr(record, name)) for heading, name in self.columns],
            links=self.links(record),
        )

    def index(self, request: Request) -> HttpResponse:
        records = self._visible(request.user)
        if search := parameter(request, "q"):
            records = records.filter(**{f"{self.search}__icontains": search})
        page = Paginator(records, 100).get_page(request.GET.get("page"))
        rows = [self._row(record) for record in page]
        context = {
            "catalog": self,
            "title": capfirst(self.model._meta.verbose_name_plural),
            "noun": self.model._meta.verbose_name,
            "add_url": reverse(f"{self.name}-add") if self._may_add_and_delete(request.user) else "",
            "page": page,
            "rows": rows,
            "search": search,
            "has_search": has_search(page, search),
            "notice": self.notice(request.user),
        }
        return render(request, "region/catalog.html", context)

    def edit(self, request: Request, pk: int | None = None) -> HttpResponse:
        record = None if pk is None else get_object_or_404(self._visible(request.user), pk=pk)
        title = str(record) if record else f"Add {self.model._meta.verbose_name}"
        guards = [record] if record else []
        looked_up = self.form.look_up(request.POST, record) if request.method == "POST" else {}
        with edits.locked(request, *guards):
            form = self.form(posted(request), instance=record, user=request.user, looked_up=looked_up)
            if form.is_valid():
                with shown_on(form), topics.atomic():
                    messages.success(request, form.store())
                    return redirect(self.name)
        context = {"title": title, "form": form, "back": reverse(self.name), "record": record}
        if record:
            context["extra"] = self.extra
            if self._may_add_and_delete(request.user):
                context["delete_url"] = reverse(f"{self.name}-delete", args=[record.pk])
        return render(request, "portal/form.html", context)

    def delete(self, request: Request, pk: int) -> HttpResponse:
        record = get_object_or_404(self._visible(request.user), pk=pk)
        title = f"Delete {record}?"
        with shown_on(request):
            require_unused(record)
            if request.method != "POST":
                context = {"about": "This can't be undone.", "danger": "Delete", "back": reverse(self.name)}
                return render(request, "portal/form.html", {"title": title, **context})
            delete_record(actor=request.user, record=record)
            messages.success(request, "Deleted.")
            return redirect(self.name)
        return redirect(f"{self.name}-edit", pk)
