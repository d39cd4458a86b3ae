"""Tests never touch a real data folder or database. TEST_DATABASE_URL runs them on PostgreSQL."""

import atexit
import gc
import os
import shutil
import tempfile

gc.set_threshold(100_000)
for name in [name for name in os.environ if name.startswith("DIVERTBOARD_") or name == "REDIS_URL"]:
    del os.environ[name]
os.environ["DIVERTBOARD_DATA"] = tempfile.mkdtemp(prefix="divertboard-test-")
os.environ["DIVERTBOARD_BACKUPS_KEPT"] = "0"
os.environ["DATABASE_URL"] = os.environ.get("TEST_DATABASE_URL", "")
# Playwright runs an event loop in the tests' thread.
os.environ["DJANGO_ALLOW_ASYNC_UNSAFE"] = "1"
atexit.register(shutil.rmtree, os.environ["DIVERTBOARD_DATA"], ignore_errors=True)

from portal.settings import *  # noqa: E402, F403
from portal.settings import DATA_FOLDER, DATABASES  # noqa: E402

# A file, so that threads and real servers can share it.
DATABASES["default"]["TEST"] = {
    "NAME": f"divertboard_test_{os.getpid()}" if os.environ["DATABASE_URL"] else str(DATA_FOLDER / "test.sqlite3")
}
if not os.environ["DATABASE_URL"]:
    DATABASES["default"]["OPTIONS"]["init_command"] += "; PRAGMA synchronous=OFF"
PASSWORD_HASHERS = [f"django.contrib.auth.hashers.{name}PasswordHasher" for name in ("MD5", "PBKDF2")]
