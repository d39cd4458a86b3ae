"""Makes readable a name that a list gives in capitals."""

import re

WORD = re.compile(r"[^\W_]+(?:['’][^\W_]+)?")
SMALL_WORDS = {"AND", "AT", "BY", "FOR", "IN", "OF", "ON", "THE"}
# As in McKEE and MARY's.
SMALL_LETTERS_AMONG_CAPITALS = re.compile(r"^Mc(?=[A-Z])|['’]s$")
# These have no vowel, but aren't initials.
CONTRACTIONS = {"BLVD", "CNTR", "CNTY", "CT", "CTR", "DR", "FT", "HLTH", "HTS", "LN", "LTD", "MT", "PL", "RD", "ST"}
CONTRACTIONS |= {"JR"}
# These are initials, though they could be words.
INITIALS = {"AFB", "CAH", "CHI", "CHOC", "DBA", "ECU", "ED", "EMS", "ER", "HCA", "II", "III", "IU", "IV", "LSU", "NE"}
INITIALS |= {"NYC", "NYU", "OHSU", "OSF", "OSU", "OU", "PO", "SE", "SUNY", "UAB", "UAMS", "VA", "VAMC", "VCU", "WVU"}
# A university's initials, such as UC, UCLA or UPMC.
UNIVERSITY = re.compile(r"U(?!P$)[^AEIOU\d]{1,3}|UCLA|UCI|UVA")


def _are_initials(word: str) -> bool:
    has_vowel = any(letter in "AEIOUY" for letter in word) or not word.isascii()
    return word in INITIALS or bool(UNIVERSITY.fullmatch(word)) or not (has_vowel or word in CONTRACTIONS)


def _readable_word(found: re.Match[str]) -> str:
    if found[0].islower():
        return found[0]
    word = found[0].upper()
    if re.fullmatch(r"\d+(ST|ND|RD|TH)", word):
        return word.lower()
    is_state_before_zip = re.match(r"[A-Z]{2},? +\d{5}\b", found.string[found.start() :])
    if word[0].isdigit() or is_state_before_zip or _are_initials(word):
        return word
    if word in SMALL_WORDS and re.search(r"[\w.] $", found.string[: found.start()]):
        return word.lower()
    return re.sub(r"^(Mc|[OD]['’])(\w)", lambda parts: parts[1] + parts[2].upper(), word.capitalize())


def is_in_capitals(name: str) -> bool:
    """Whether it is all capitals, or would be but for a few words like "for". "MUSC Health" was written with care."""
    if name.isupper():
        return True
    words = [SMALL_LETTERS_AMONG_CAPITALS.sub("", word) for word in WORD.findall(name) if not word[0].isdigit()]
    capitals = [word for word in words if word.isupper()]
    small = [word for word in words if word.islower()]
    has_mixed_word = len(capitals) + len(small) < len(words)
    return not has_mixed_word and len(capitals) > max(1, len(small))


def readable(name: str) -> str:
    """Gives "UPMC St. Mary's Hospital of McKeesport". A name that isn't in capitals is left as it is."""
    if not is_in_capitals(name):
        return name
    return WORD.sub(_readable_word, name)
