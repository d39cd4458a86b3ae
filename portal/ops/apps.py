from django.apps import AppConfig


class OpsConfig(AppConfig):
    name = "portal.ops"
    label = "portal"

    def ready(self) -> None:
        import portal.ops.extensions  # noqa: F401
