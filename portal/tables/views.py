"""The upload page of any import: choose a file, check the preview, then import."""

import io
from datetime import timedelta
from typing import Any

from django import forms
from django.contrib import messages
from django.http import HttpResponse
from django.shortcuts import redirect, render
from django.urls import reverse
from django.utils import timezone

from portal.accounts.access import Request, View, allow
from portal.core.errors import Refused
from portal.live.bodies import MEGABYTE, UPLOAD_MEGABYTES
from portal.tables.importer import Importer, open_table, run_import
from portal.tables.models import Upload
from portal.tables.reader import Table
from portal.web.posted import posted, shown_on


def _is_too_large(request: Request, megabytes: int) -> bool:
    file = request.FILES.get("file")
    return file is not None and (file.size or 0) > megabytes * MEGABYTE


def _upload(request: Request, megabytes: int) -> Upload:
    """The file just sent, not yet saved, or else the one held since its preview."""
    if file := request.FILES.get("file"):
        if _is_too_large(request, megabytes):
            raise Refused(f"The file is over the limit of {megabytes} MB. Split it and import each part.")
        discard_at = timezone.now() + timedelta(hours=1)
        return Upload(owner=request.user, name=file.name or "", content=file.read(), discard_at=discard_at)
    held = request.POST.get("upload", "")
    if not held:
        raise Refused("Choose a file.")
    upload = Upload.objects.filter(owner=request.user, pk=held).first() if held.isdecimal() else None
    if upload is None:
        raise Refused("The file is no longer held here. Choose it again.")
    return upload


def _open_and_hold(request: Request, kind: type[Importer], upload: Upload) -> Table:
    """A new file is held only if it can be read. A held one is read with the columns that its person chose."""
    content = io.BytesIO(upload.content)
    if upload.pk:
        return open_table(kind, content, _chosen_mapping(request, kind))
    table = open_table(kind, content)
    upload.save()
    return table


def _chosen_mapping(request: Request, kind: type[Importer]) -> dict[str, str]:
    chosen = {column.name: request.POST.get(f"column-{column.name}") for column in kind.columns}
    return {name: header for name, header in chosen.items() if header is not None}


def _mapping_form(table: Table) -> forms.Form:
    form = forms.Form(prefix="column", initial=table.mapping)
    choices = [("", "Not in this file"), *((header, header) for header in table.header if header)]
    for column in table.columns:
        form.fields[column.name] = forms.ChoiceField(choices=choices, required=False)
    return form


def upload_page(kind: type[Importer], then: str) -> View:
    megabytes = min(kind.megabytes, UPLOAD_MEGABYTES)

    @allow(kind.allowed)
    def view(request: Request) -> HttpResponse:
        form = kind.options_form(posted(request), user=request.user)
        context: dict[str, Any] = {
            "title": kind.title,
            "about": kind.about,
            "form": form,
            "megabytes": megabytes,
            "columns": kind.columns,
        }
        if form.is_bound:
            options_are_valid = form.is_valid()
            with shown_on(form):
                upload = _upload(request, megabytes)
                table = _open_and_hold(request, kind, upload)
                context |= {"upload": upload, "mapping": _mapping_form(table), "unused": table.unused}
                if options_are_valid:
                    dry_run = "confirm" not in request.POST
                    result = run_import(kind, table, actor=request.user, options=form.cleaned_data, dry_run=dry_run)
                    if result.written:
                        upload.delete()
                        messages.success(request, f"Imported {upload}. {result.summary}")
                        return redirect(reverse(then, query=result.shown_by))
                    if not dry_run:
                        form.add_error(None, "Nothing was imported, because of the invalid rows below.")
                    context |= {"result": result, "is_ready": not result.errors}
        status = 413 if _is_too_large(request, megabytes) else 200
        return render(request, "tables/upload.html", context, status=status)

    return view
