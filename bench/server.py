"""`serve`, with another application in place of ours, so that a baseline has the very same server."""

import sys

import bench.common  # noqa: F401
from portal.ops.management.commands import serve

if __name__ == "__main__":
    command = serve.Command()
    command.application = sys.argv[1]
    command.run_from_argv(["bench", "serve", *sys.argv[2:]])
