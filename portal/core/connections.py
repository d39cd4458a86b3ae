from django.db import connection


def release_connection() -> None:
    """Call this before a long wait, such as for another server, so that the wait holds no database connection."""
    if not connection.in_atomic_block:
        connection.close()
