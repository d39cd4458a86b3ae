from portal.navigation import Entry
from portal.region.models import Agency, Center, Hospital

ENTRIES = [
    Entry("Console", "choose-console", order=5, landing=60, home_of=Center),
    Entry("My unit", "choose-unit", order=6, landing=40, home_of=Agency),
    Entry("Inbound", "choose-inbound", order=11, home_of=Hospital),
    Entry("Destination", "destination", order=20),
    Entry("Offload", "offload-report", "reports", order=20),
    Entry("Patches", "patch-report", "reports", order=21),
    Entry("Units", "units", "dispatch", "The roster, and each unit's service status.", 10),
    Entry("Stations", "stations", "dispatch", "Where units are based.", 11),
    Entry("Radio channels", "radio-channels", "dispatch", "Each center's plan for patches.", 12),
    Entry("Center setup", "center-setups", "dispatch", "A center's SOP profile and medical command.", 13),
    Entry("Import units", "import-units", "data", "A roster from a spreadsheet.", 30),
]
