from django.apps import AppConfig


class RegionConfig(AppConfig):
    name = "portal.region"

    def ready(self) -> None:
        import portal.region.extensions  # noqa: F401
