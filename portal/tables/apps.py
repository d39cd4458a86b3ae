from django.apps import AppConfig


class TablesConfig(AppConfig):
    name = "portal.tables"

    def ready(self) -> None:
        import portal.tables.extensions  # noqa: F401
