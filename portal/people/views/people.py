"""A manager's and an administrator's pages for other people's accounts."""

from functools import partial

from django.contrib import messages
from django.core.exceptions import PermissionDenied
from django.core.paginator import Paginator
from django.db.models import Q
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse
from django.views.decorators.http import require_POST

from portal.accounts import codes, queries, services, shifts
from portal.accounts.access import Request, allow, is_admin, manages_something
from portal.accounts.models import AuditEntry, Shift, User
from portal.people import joining
from portal.people.forms import NewPasswordForm, NewPersonForm, PersonForm
from portal.region.models import Region
from portal.web import edits
from portal.web.paging import has_search
from portal.web.posted import form_page, parameter, posted, shown_on


def editable(request: Request, pk: int) -> User:
    person = get_object_or_404(queries.people(request.user), pk=pk)
    if not queries.may_edit(request.user, person):
        raise PermissionDenied(f"Only an administrator can change {person}'s account.")
    return person


@allow(manages_something)
def index(request: Request) -> HttpResponse:
    search = parameter(request, "q")
    people = queries.people(request.user).filter(Q(full_name__icontains=search) | Q(username__icontains=search))
    page = Paginator(people.select_related("invitation"), 100).get_page(request.GET.get("page"))
    context = {
        "page": page,
        "search": search,
        "has_search": has_search(page, search),
        "asking": joining.requests_for(request.user).count(),
    }
    return render(request, "accounts/people.html", context)


@allow(manages_something)
def detail(request: Request, pk: int) -> HttpResponse:
    person = get_object_or_404(queries.people(request.user), pk=pk)
    context = {
        "person": person,
        "shifts": shifts.running(person),
        "identities": person.identities.select_related("provider"),
        "has_codes": codes.are_on(person),
        "may_edit": queries.may_edit(request.user, person),
        "may_remove": queries.may_remove(request.user, person),
    }
    return render(request, "accounts/person.html", context)


@allow(manages_something)
def add(request: Request) -> HttpResponse:
    form = NewPersonForm(posted(request), actor=request.user)
    if form.is_valid():
        with shown_on(form):
            person = services.add_person(actor=request.user, **form.cleaned_data)
            messages.success(request, f"{person} can now sign in as {person.username}.")
            return redirect("people")
    context = {"title": "Add a person", "form": form, "submit": "Add person", "back": reverse("people")}
    return render(request, "portal/form.html", context)


@allow(manages_something)
def edit(request: Request, pk: int) -> HttpResponse:
    with edits.locked(request, Region.locked, editable(request, pk)):
        # Again, because their roles decide who may edit them, and may have changed before the lock.
        person = editable(request, pk)
        initial = {
            "full_name": person.full_name,
            "email": person.email,
            "is_admin": person.is_admin,
            "places": [place.key for place in person.places()],
            "manages": [place.key for place in person.places(manager=True)],
        }
        form = PersonForm(posted(request), actor=request.user, initial=initial)
        act = partial(services.change_person, actor=request.user, person=person)
        then = reverse("home" if person == request.user else "people")
        return form_page(request, form, act, then, "Saved.", title=f"Edit {person}")


@allow(manages_something)
def reset_password(request: Request, pk: int) -> HttpResponse:
    person = editable(request, pk)
    if person == request.user:
        return redirect("password")
    act = partial(services.set_password, actor=request.user, person=person)
    context = {
        "title": f"Reset the password of {person}",
        "about": f"This signs them out everywhere and lifts any lockout. {queries.tokens_in_words(person)}",
        "submit": "Set password",
    }
    done = f"Set a new password for {person}."
    return form_page(request, NewPasswordForm(posted(request)), act, reverse("person", args=[pk]), done, **context)


@allow(manages_something)
def delete(request: Request, pk: int) -> HttpResponse:
    person = get_object_or_404(queries.people(request.user), pk=pk)
    if not queries.may_remove(request.user, person):
        raise PermissionDenied(f"Only another administrator can delete {person}.")
    if request.method == "POST":
        with shown_on(request):
            services.delete_person(actor=request.user, person=person)
            messages.success(request, f"{person} no longer has access.")
        return redirect("people")
    about = "Their access ends at once. Their name stays in the log."
    if not queries.may_edit(request.user, person):
        about += " They keep their access to places that you don't manage."
    context = {
        "title": f"Delete {person}?",
        "about": about,
        "danger": "Delete",
        "back": reverse("person", args=[pk]),
    }
    return render(request, "portal/form.html", context)


@allow(manages_something)
@require_POST
def end_shift(request: Request, pk: int) -> HttpResponse:
    shift = get_object_or_404(Shift, pk=pk, user__in=queries.people(request.user))
    shifts.end(actor=request.user, shift=shift)
    messages.success(request, f"Ended {shift}.")
    return redirect("person", shift.user_id)


@allow(is_admin)
def audit_log(request: Request) -> HttpResponse:
    search = parameter(request, "q")
    matching = Q(text__icontains=search) | Q(actor__full_name__icontains=search) | Q(address=search)
    entries = AuditEntry.objects.filter(matching).select_related("actor")
    page = Paginator(entries, 100).get_page(request.GET.get("page"))
    return render(request, "accounts/audit.html", {"page": page, "search": search})
