from django.apps import AppConfig


class PatchingConfig(AppConfig):
    name = "dispatch.patching"

    def ready(self) -> None:
        import dispatch.patching.extensions  # noqa: F401
