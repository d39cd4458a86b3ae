from django.urls import path

from portal.region import views
from portal.region.importer import HospitalImporter
from portal.tables.views import upload_page

pages = [
    path("manage/region/", views.region_settings, name="region"),
    path("manage/import/hospitals/", upload_page(HospitalImporter, then="hospitals"), name="import-hospitals"),
    *(url for catalog in views.CATALOGS for url in catalog.urls()),
]
