from portal.web.navigation import Entry

ENTRIES = [
    Entry("Getting started", "checklist", "region", "What the region still lacks.", order=1),
    Entry("Hospitals", "hospitals", "region", "Who is on the board.", order=10),
    Entry("Hospitals' capabilities", "capability-grid", "region", "Who gives which kind of care.", order=11),
    Entry("Capabilities", "capabilities", "region", "The kinds of care, and their levels.", order=23),
    Entry("Divisions", "divisions", "region", "How the board is grouped."),
    Entry("Counties", "counties", "region", "Where hospitals, centers and agencies are."),
    Entry("Comm centers", "centers", "region", "Where dispatchers work."),
    Entry("Agencies", "agencies", "region", "The ambulance services."),
    Entry("Region settings", "region", "region", "The region's name and its sign-in rules.", order=90),
    Entry(
        "Import hospitals",
        "import-hospitals",
        "data",
        "From a spreadsheet, or a CMS or HIFLD list.",
        order=10,
    ),
    Entry("Raw records", "admin:index", "data", "A read-only view of the database.", order=90),
]
