"""The upload page of any import: choose a file, check the preview, then import. And the list of past imports."""

import hashlib
import io
from datetime import timedelta
from typing import Any

from django.contrib import messages
from django.core.paginator import Paginator
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse
from django.utils import timezone
from django.views.decorators.http import require_safe

from portal.accounts.access import Request, View, allow, manages_something
from portal.core.errors import Refused
from portal.live.bodies import MEGABYTE, UPLOAD_MEGABYTES
from portal.tables import undo
from portal.tables.forms import MappingForm
from portal.tables.importer import Importer, Options, open_table, run_import
from portal.tables.models import Upload
from portal.tables.reader import Table
from portal.tables.results import Result
from portal.web import checklist
from portal.web.posted import parameter, posted, shown_on

NEW_PREVIEW = "Here is a new preview, since the choices had changed. Nothing is imported until you press Import again."


def _is_too_large(request: Request, megabytes: int) -> bool:
    file = request.FILES.get("file")
    return file is not None and (file.size or 0) > megabytes * MEGABYTE


def new_upload(request: Request, name: str, content: bytes) -> Upload:
    return Upload(owner=request.user, name=name, content=content, discard_at=timezone.now() + timedelta(hours=1))


def _upload(request: Request, megabytes: int) -> Upload:
    """The file just sent, not yet saved, or else the one held since its preview."""
    if file := request.FILES.get("file"):
        if _is_too_large(request, megabytes):
            raise Refused(f"The file is over the limit of {megabytes} MB. Split it and import each part.")
        return new_upload(request, file.name or "", file.read())
    held = request.POST.get("upload", "")
    if not held:
        raise Refused("Choose a file.")
    upload = Upload.objects.filter(owner=request.user, pk=held).first() if held.isdecimal() else None
    if upload is None:
        raise Refused("The file is no longer held here. Choose it again.")
    return upload


def _open_and_hold(request: Request, kind: type[Importer], upload: Upload) -> Table:
    """A new file is held only if it can be read. A held one is read with the columns that its person chose."""
    table = open_table(kind, io.BytesIO(upload.content), sheet=parameter(request, "sheet"))
    if upload.pk:
        table.remap(MappingForm.corrections(table, request.POST))
    else:
        upload.save()
    return table


def _digest(table: Table, form: Options) -> str:
    """Of all that decides which rows an import takes, and how."""
    options = {name: value for name, value in form.cleaned_data.items() if name != "skip_invalid"}
    return hashlib.sha256(repr([table.mapping, options]).encode()).hexdigest()[:16]


def _go_on(request: Request, upload: Upload, result: Result, then: str) -> HttpResponse:
    upload.delete()
    messages.success(request, f"Imported {upload}. {result.summary} {result.advice}".strip())
    checklist.point_back(request)
    return redirect(reverse(then, query=result.shown_by))


def preview_or_import(
    request: Request, kind: type[Importer], form: Options, then: str, upload: Upload | None = None
) -> HttpResponse:
    """With no `upload`, the file is the one that the request sent or names."""
    megabytes = min(kind.megabytes, UPLOAD_MEGABYTES)
    context: dict[str, Any] = {
        "title": kind.title,
        "about": kind.about,
        "own_columns": kind.own_columns,
        "formats": kind.formats(),
        "form": form,
        "megabytes": megabytes,
    }
    if form.is_bound:
        options_are_valid = form.is_valid()
        with shown_on(form):
            upload = upload or _upload(request, megabytes)
            table = _open_and_hold(request, kind, upload)
            context |= {"upload": upload, "table": table, "mapping": MappingForm(table)}
            if options_are_valid and not table.guess.questions:
                context["previewed"] = _digest(table, form)
                was_previewed = request.POST.get("previewed", context["previewed"]) == context["previewed"]
                dry_run = "confirm" not in request.POST or not was_previewed
                options = form.cleaned_data | {"file_name": upload.name}
                result = run_import(kind, table, actor=request.user, options=options, dry_run=dry_run)
                if result.written:
                    return _go_on(request, upload, result, then)
                if not dry_run:
                    form.add_error(None, "Nothing was imported. The preview below says why.")
                elif "confirm" in request.POST:
                    messages.info(request, NEW_PREVIEW)
                context |= {"result": result, "is_ready": not result.is_refused(options["skip_invalid"])}
    status = 413 if _is_too_large(request, megabytes) else 200
    return render(request, "tables/upload.html", context, status=status)


def upload_page(kind: type[Importer], then: str) -> View:
    @allow(kind.allowed)
    def view(request: Request) -> HttpResponse:
        return preview_or_import(request, kind, kind.options_form(posted(request), user=request.user), then)

    return view


@allow(manages_something)
def imports(request: Request) -> HttpResponse:
    page = Paginator(undo.imports(request.user), 50).get_page(request.GET.get("page"))
    return render(request, "tables/imports.html", {"title": "Past imports", "page": page})


@allow(manages_something)
def one_import(request: Request, pk: int) -> HttpResponse:
    record = get_object_or_404(undo.imports(request.user), pk=pk)
    if request.method == "POST":
        with shown_on(request):
            undo.undo(actor=request.user, record=record)
        return redirect("import", pk)
    context = {"title": record, "record": record, "may_undo": undo.may_undo(request.user, record)}
    return render(request, "tables/import.html", context)


@allow(manages_something)
@require_safe
def before_undoing(request: Request, pk: int) -> HttpResponse:
    record = get_object_or_404(undo.imports(request.user), pk=pk)
    with shown_on(request):
        outcome = undo.foresee(actor=request.user, record=record)
        return render(request, "tables/undo.html", {"title": "Undo this import?", "record": record, "outcome": outcome})
    return redirect("import", pk)
