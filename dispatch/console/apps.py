from django.apps import AppConfig


class ConsoleConfig(AppConfig):
    name = "dispatch.console"
    # The label of its released table and migrations.
    label = "dispatch"

    def ready(self) -> None:
        import dispatch.console.extensions  # noqa: F401
