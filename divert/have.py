"""The public board as EDXL-HAVE 1.0."""

from datetime import datetime

from lxml import etree
from lxml.builder import ElementMaker

from divert.queries.board import Status
from divert.queries.updates import last_updates
from portal.core.formats import iso, xml_text

HAVE = "urn:oasis:names:tc:emergency:EDXL:HAVE:1.0"
NAMES = "urn:oasis:names:tc:ciq:xnl:3"
E = ElementMaker(namespace=HAVE, nsmap={None: HAVE, "xnl": NAMES})
XNL = ElementMaker(namespace=NAMES)


def _traffic_status(status: Status) -> str:
    """Closed means ED divert. Any other that matters to crews, or one that an overload overrides, is Advisory."""
    codes = {divert.type.code for divert in status.diverts if divert.type.matters_to_crews}
    if "ed" in codes and not status.overload:
        return "Closed"
    return "Advisory" if codes else "Normal"


def _traffic(status: Status) -> etree._Element:
    word = _traffic_status(status)
    if not status.diverts:
        return E.EMSTraffic(E.EMSTrafficStatus(word))
    # HAVE has no element for an expiry.
    expiries = "; ".join(f"{divert.type} divert expires {iso(divert.expires_at)}" for divert in status.diverts)
    reason = E.EMSTrafficReason(xml_text(status.in_words))
    return E.EMSTraffic(E.EMSTrafficStatus(word), reason, E.CommentText(xml_text(expiries)))


def document(shown: list[Status], now: datetime) -> bytes:
    updated_at = last_updates([status.hospital.pk for status in shown], now)
    hospitals = (
        E.Hospital(
            E.Organization(
                E.OrganizationInformation(XNL.OrganisationName(XNL.NameElement(xml_text(status.hospital.name)))),
                E.CommentText(status.hospital.slug),
            ),
            E.EmergencyDepartmentStatus(_traffic(status)),
            E.LastUpdateTime(iso(updated_at[status.hospital.pk])),
        )
        for status in shown
    )
    return etree.tostring(E.HospitalStatus(*hospitals), encoding="UTF-8", xml_declaration=True)
