from portal.web.navigation import Entry

ENTRIES = [
    Entry("People", "people", "people", "Add and delete users, and reset their passwords.", order=10),
    Entry("Change your password", "password", "account", "Other screens using it are signed out."),
    Entry("Your e-mail address", "email", "account", "For reminders, alerts and password links."),
    Entry("Authenticator app", "codes", "account", "Ask for a code as well as your password."),
    Entry("Audit log", "audit", "people", "Sign-ins, and changes to people and settings."),
]
