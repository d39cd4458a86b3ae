from portal.people import joining
from portal.web.navigation import Entry

ENTRIES = [
    Entry("People", "people", "people", "Add and delete users, and reset their passwords.", order=10),
    Entry("Invitations", "invitations", "people", "Who hasn't come yet, and their links to print.", order=11),
    Entry(
        "Join links",
        "joining",
        "people",
        "Post a link, and approve those who ask.",
        order=12,
        waiting=joining.waiting_note,
    ),
    Entry("Single sign-on", "providers", "people", "Let people use their organisation's account.", order=40),
    Entry("Import people", "import-people", "data", "Invite everyone on a staff list.", order=11),
    Entry("Change your password", "password", "account", "Other screens using it are signed out."),
    Entry("Your e-mail address", "email", "account", "For reminders, alerts and password links."),
    Entry("Authenticator app", "codes", "account", "Ask for a code as well as your password."),
    Entry("Audit log", "audit", "people", "Sign-ins, and changes to people and settings."),
]
