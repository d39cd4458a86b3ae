from django.apps import AppConfig


class PromptsConfig(AppConfig):
    name = "dispatch.prompts"

    def ready(self) -> None:
        import dispatch.prompts.extensions  # noqa: F401
