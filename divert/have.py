"""The public board as EDXL-HAVE 1.0."""

from datetime import datetime

from lxml import etree
from lxml.builder import ElementMaker

from divert.models import Need
from divert.queries.status import Status
from divert.queries.updates import last_updates
from divert.queries.verdicts import need_named, verdict
from portal.core.formats import iso, xml_text

HAVE = "urn:oasis:names:tc:emergency:EDXL:HAVE:1.0"
NAMES = "urn:oasis:names:tc:ciq:xnl:3"
E = ElementMaker(namespace=HAVE, nsmap={None: HAVE, "xnl": NAMES})
XNL = ElementMaker(namespace=NAMES)


def _traffic_status(status: Status, general: Need) -> str:
    """Closed means that it turns away a general patient. Any other divert that matters to crews is Advisory."""
    if verdict(status, general).state in ("closed", "diverting"):
        return "Closed"
    return "Advisory" if status.for_crews else "Normal"


def _traffic(status: Status, general: Need) -> etree._Element:
    traffic = E.EMSTraffic(E.EMSTrafficStatus(_traffic_status(status, general)))
    if status.diverts:
        traffic.append(E.EMSTrafficReason(xml_text(status.in_words)))
    # HAVE has no element for an expiry.
    remarks = [f"{divert.type} divert expires {iso(divert.expires_at)}" for divert in status.diverts]
    if status.open_order:
        remarks.append(f"Forced open until {iso(status.open_order.ends_at)}")
    if remarks:
        traffic.append(E.CommentText(xml_text("; ".join(remarks))))
    return traffic


def document(shown: list[Status], now: datetime) -> bytes:
    updated_at = last_updates([status.hospital.pk for status in shown], now)
    general = need_named(Need.GENERAL)
    hospitals = (
        E.Hospital(
            E.Organization(
                E.OrganizationInformation(XNL.OrganisationName(XNL.NameElement(xml_text(status.hospital.name)))),
                E.CommentText(status.hospital.slug),
            ),
            E.EmergencyDepartmentStatus(_traffic(status, general)),
            E.LastUpdateTime(iso(updated_at[status.hospital.pk])),
        )
        for status in shown
    )
    return etree.tostring(E.HospitalStatus(*hospitals), encoding="UTF-8", xml_declaration=True)
