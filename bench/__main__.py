"""Runs each part in its own process, on a new database. BENCH_DATABASE_URL adds a run on PostgreSQL."""

import os
import subprocess
import sys
import tempfile

from tests.servers import scratch_database

PARTS = ["live", "signed_in", "scale", "reports", "load", "alerts", "console", "incident"]
MOST_SECONDS = 900

servers = {"SQLite": ""} | ({"PostgreSQL": url} if (url := os.environ.get("BENCH_DATABASE_URL")) else {})
for database, server in servers.items():
    for part in sys.argv[1:] or PARTS:
        print(f"\n== {part} on {database}", flush=True)
        with tempfile.TemporaryDirectory() as folder, scratch_database(server) as url:
            env = os.environ | {
                "DIVERTBOARD_DATA": folder,
                "DATABASE_URL": url,
                "REDIS_URL": "",
                "DIVERTBOARD_BACKUPS_KEPT": "0",
            }
            code = f"import bench.common; from bench.{part} import main; main()"
            subprocess.run([sys.executable, "-c", code], env=env, check=True, timeout=MOST_SECONDS)
