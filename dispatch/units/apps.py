from django.apps import AppConfig


class UnitsConfig(AppConfig):
    name = "dispatch.units"

    def ready(self) -> None:
        import dispatch.units.extensions  # noqa: F401
