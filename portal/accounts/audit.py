from portal.accounts.models import AuditEntry, User


def record(actor: User | None, text: str, address: str = "") -> None:
    AuditEntry.objects.create(actor=actor, text=text, address=address[:64])
