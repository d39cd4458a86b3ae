from django.apps import AppConfig


class DivertConfig(AppConfig):
    name = "divert"

    def ready(self) -> None:
        import divert.extensions  # noqa: F401
