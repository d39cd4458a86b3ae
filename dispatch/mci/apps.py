from django.apps import AppConfig


class MciConfig(AppConfig):
    name = "dispatch.mci"

    def ready(self) -> None:
        import dispatch.mci.extensions  # noqa: F401
