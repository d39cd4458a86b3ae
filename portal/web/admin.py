"""The Django admin, as a read-only view of the records. Writes belong to the services."""

from typing import Any

from django.contrib import admin
from django.db.models import Model
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect


class Records(admin.AdminSite):
    site_header = site_title = "Divertboard records"
    index_title = "Records (read-only)"
    final_catch_all_view = False

    def login(self, request: HttpRequest, extra_context: object = None) -> HttpResponse:
        return redirect("sign-in")

    def password_change(self, request: HttpRequest, extra_context: Any = None) -> Any:
        return redirect("password")


class ReadOnly(admin.ModelAdmin):
    def has_add_permission(self, request: HttpRequest, obj: Model | None = None) -> bool:
        return False

    has_change_permission = has_delete_permission = has_add_permission


records = Records()


def show(*models: type[Model]) -> None:
    """Lets administrators read these records."""
    records.register(models, ReadOnly)
