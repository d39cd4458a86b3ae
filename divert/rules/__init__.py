from divert.rules.status import MOST_AT_ONCE, MOST_PINS, NEW_FOR, WARN_BEFORE, ended_by, expiry, listed_reason

__all__ = ["MOST_AT_ONCE", "MOST_PINS", "NEW_FOR", "WARN_BEFORE", "ended_by", "expiry", "listed_reason"]
