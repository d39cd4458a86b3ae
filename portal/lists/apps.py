from django.apps import AppConfig


class ListsConfig(AppConfig):
    name = "portal.lists"

    def ready(self) -> None:
        import portal.lists.extensions  # noqa: F401
