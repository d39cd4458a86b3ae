from django.apps import AppConfig


class SopConfig(AppConfig):
    name = "dispatch.sop"

    def ready(self) -> None:
        import dispatch.sop.extensions  # noqa: F401
