"""What a dispatcher must know before releasing a unit whose patient hasn't arrived."""

from dispatch.incidents.models import Response
from dispatch.incidents.services import transport
from dispatch.patching.models import Patch, Trip
from dispatch.profiles.course import RELEASING


def release_warning(response: Response, event: str) -> str:
    if event not in RELEASING or not response.is_active:
        return ""
    sentences = []
    if aboard := transport.aboard(response):
        patients = "A patient is" if len(aboard) == 1 else f"{len(aboard)} patients are"
        sentences.append(f"{patients} still on the way to {_hospitals(aboard)}.")
        sentences.append(f"Releasing {response} tells the ED that they aren't coming{_and_patches(aboard)}.")
    if earlier := transport.unmarked_at_release(response, event):
        sentences.append(f"An earlier patient is still shown on the way to {_hospitals(earlier)}.")
        sentences.append(f"Releasing {response} closes that trip as not marked{_and_patches(earlier)}.")
    return " ".join(sentences)


def _hospitals(trips: list[Trip]) -> str:
    return " and ".join(sorted({str(trip.hospital) for trip in trips}))


def _and_patches(trips: list[Trip]) -> str:
    count = Patch.objects.filter(trip__in=trips, cleared_at=None).count()
    if not count:
        return ""
    return ", and clears the patch" if count == 1 else f", and clears {count} patches"
