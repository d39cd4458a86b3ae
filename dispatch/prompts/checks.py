"""Warns at start-up of a prompt whose name looks misspelt."""

import logging
from difflib import get_close_matches

from dispatch.profiles import loading
from dispatch.prompts.kinds import KINDS

logger = logging.getLogger(__name__)

# Out of 1. Two letters swapped in the shortest names still reach it.
LEAST_LIKENESS = 0.8


def warn_of_near_misses() -> None:
    """A region may name prompts of its own, so a near miss doesn't stop the server."""
    for profile_name, profile in loading.installed().items():
        names = {step.prompt for timer in profile.timers for step in timer.steps}
        for name in sorted(names - KINDS.keys()):
            if alike := get_close_matches(name, KINDS, n=1, cutoff=LEAST_LIKENESS):
                logger.warning(
                    "The profile “%s” has a prompt “%s”, which is taken as one of its own. Did you mean “%s”?",
                    profile_name,
                    name,
                    alike[0],
                )
