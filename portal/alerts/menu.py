from portal.web.navigation import Entry


def _entries(group: str) -> list[Entry]:
    return [
        Entry("Subscriptions", "subscriptions", group, "Which changes are sent, and to whom.", 60),
        Entry("Alert channels", "channels", group, "Pagers, SMS, chat and webhooks.", 61),
        Entry("Outbox", "outbox", group, "What was sent, and what failed.", 62),
    ]


ENTRIES = [
    Entry("Notifications", "notifications", "account", "Alerts on this device, even while it is locked.", 59),
    *_entries("account"),
    *_entries("alerts"),
    Entry("Health", "health", "alerts", "Whether the service is working.", 70),
]
