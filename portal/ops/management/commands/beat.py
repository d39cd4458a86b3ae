from portal.ops.management.commands import worker


class Command(worker.Command):
    help = "Runs Celery beat, which asks the workers for a sweep each second. Needs REDIS_URL."
    arguments = ["beat"]
