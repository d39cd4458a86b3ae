from portal.navigation import Entry

ENTRIES = [
    Entry("People", "people", "people", "Add and delete users, and reset their passwords.", order=10),
    Entry("Change your password", "password", "account", "Other screens using it are signed out."),
]
