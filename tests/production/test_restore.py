import threading

import psycopg
from django.db import connection

from portal.region.models import Hospital
from tests.servers import run, wait_for


def test_a_restore_outlasts_a_deadlock_with_a_reader(transactional_db, region, database_url, tmp_path):
    env = {"DATABASE_URL": database_url, "PGOPTIONS": "-c deadlock_timeout=3s"}
    run("backup", tmp_path / "backup", **env).check_returncode()
    Hospital.objects.update(phone="")
    holding = threading.Event()
    waited = []

    def read():
        with psycopg.connect(database_url) as reader:
            reader.execute("SET deadlock_timeout = '60s'")  # So that the restore is the one to give way.
            reader.execute("SELECT 1 FROM region_hospital")
            holding.set()
            wait_for(
                lambda: reader.execute(
                    "SELECT 1 FROM pg_locks WHERE NOT granted AND relation = 'region_hospital'::regclass"
                ).fetchone(),
                90,
            )
            waited.append(reader.execute(f"LOCK {', '.join(tables)} IN ACCESS SHARE MODE"))

    tables = connection.introspection.django_table_names(only_existing=True)
    (thread := threading.Thread(target=read)).start()
    holding.wait(10)
    run("restore", tmp_path / "backup", "--replace", **env).check_returncode()
    thread.join()
    assert len(waited) == 1
    assert not Hospital.objects.filter(phone="").exists()
