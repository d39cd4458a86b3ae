"""One unit's times as a NEMSIS 3.4 CAD data set, for its squad's patient report."""

from django.utils import timezone
from lxml import etree
from lxml.builder import ElementMaker

from dispatch.incidents.models import Response
from portal.formats import xml_text

E = ElementMaker(namespace="http://www.nemsis.org", nsmap={None: "http://www.nemsis.org"})
# In the schema's order.
TIMES = {38: "dispatched", 39: "crew_confirmed", 40: "responding", 41: "on_scene", 42: "patient_contact"}
TIMES |= {
    44: "transporting",
    46: "at_hospital",
    47: "care_transferred",
    48: "available",
    49: "cancelled",
    50: "at_station",
}


def document(response: Response) -> bytes:
    incident = response.incident
    times = {36: incident.opened_at} | {number: getattr(response, name) for number, name in TIMES.items()}
    # NEMSIS wants three characters of an incident number.
    values = {9: incident.number.rjust(3, "0"), 20: response.unit_name}
    values |= {n: timezone.localtime(at).isoformat(timespec="seconds") for n, at in times.items() if at}
    elements = [E(f"eCad.{n:02}", xml_text(value)) for n, value in (values | {84: incident.address}).items() if value]
    if len(response.hospital) > 1:
        elements.append(E("eCad.DestinationGroup", E("eCad.93", xml_text(response.hospital[:100]))))
    return etree.tostring(E.CADDataSet(E.eCAD(*elements)), encoding="UTF-8", xml_declaration=True, pretty_print=True)
