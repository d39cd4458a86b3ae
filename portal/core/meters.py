"""What each web process measures. portal.ops.metrics adds them up."""

from prometheus_client import Gauge, Histogram

SECONDS = (0.025, 0.05, 0.1, 0.25, 0.5, 1, 2.5, 5, 10)

STREAMS = Gauge("divertboard_streams", "Open live streams.", multiprocess_mode="livesum", registry=None)
PUSH_DELAY = Histogram(
    "divertboard_push_delay_seconds",
    "From a change's commit until a web process hands it to its screens.",
    buckets=SECONDS,
    registry=None,
)
REQUEST_TIME = Histogram(
    "divertboard_request_seconds", "The time to answer, by route.", ["route", "status"], buckets=SECONDS, registry=None
)
