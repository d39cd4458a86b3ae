from django.urls import path

from portal.lists import grid, views
from portal.lists.importer import HospitalImporter
from portal.tables.views import upload_page

urlpatterns = [
    path("manage/region/", views.region_settings, name="region"),
    path("manage/hospital-capabilities/", grid.grid, name="capability-grid"),
    path("manage/import/hospitals/", upload_page(HospitalImporter, then="hospitals"), name="import-hospitals"),
    *(url for catalog in views.CATALOGS for url in catalog.urls()),
]
