from django.apps import AppConfig


class IncidentsConfig(AppConfig):
    name = "dispatch.incidents"

    def ready(self) -> None:
        import dispatch.incidents.extensions  # noqa: F401
