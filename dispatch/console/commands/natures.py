"""Splits the words of a new incident into what it is and where."""

from difflib import get_close_matches

from dispatch.profiles.schema import IncidentType, Profile
from portal.core.errors import Refused
from portal.region.rules import fold

MOST_WORDS_IN_A_TYPE = 7


def type_and_place(profile: Profile, words: list[str]) -> tuple[str, list[str]]:
    """The type is one of the profile's codes where the words can mean only that, and otherwise the words themselves."""
    before, place = _split(words)
    # Punctuation alone, such as a comma typed apart, says nothing of what it is.
    nature = [word for word in before if word] if any(map(fold, before)) else []
    alike = _types_like(profile, nature)
    if len(alike) == 1:
        return alike[0].code, place
    for size in range(min(MOST_WORDS_IN_A_TYPE, len(words)), 0, -1):
        if listed := profile.type(" ".join(words[:size]).removesuffix(",")):
            return listed.code, words[size:]
    if alike:
        choices = ", ".join(f"{each.code} ({each.name})" for each in alike[:6])
        raise Refused(f"“{' '.join(nature)}” could be {choices}.")
    if not nature:
        raise _no_type(profile, words[0])
    if not place and len(words) > 1 and not profile.types:
        return words[0], words[1:]
    return " ".join(nature), place


def _split(words: list[str]) -> tuple[list[str], list[str]]:
    """The place begins at a number, or after a comma or "at"."""
    for index, word in enumerate(words):
        if word[0].isdecimal():
            return words[:index], words[index:]
        if word.lower() == "at":
            return words[:index], words[index + 1 :]
        if word.endswith(","):
            return [*words[:index], word.removesuffix(",")], words[index + 1 :]
    return words, []


def _types_like(profile: Profile, nature: list[str]) -> list[IncidentType]:
    """The one of that code or name, or else those whose names have all those words."""
    if exact := profile.type(" ".join(nature)):
        return [exact]
    wanted = {fold(word) for word in nature} - {""}
    if not wanted:
        return []
    return [each for each in profile.types if wanted <= {fold(word) for word in each.name.replace("/", " ").split()}]


def _no_type(profile: Profile, typed: str) -> Refused:
    codes = [each.code for each in profile.types]
    closest = get_close_matches(typed.upper(), codes, n=5, cutoff=0.3) or codes[:5]
    return Refused(f"“{typed}” isn't an incident type. Begin with {', '.join([*closest, 'or plain words'])}.")
