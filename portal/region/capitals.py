"""Makes readable a name that a list gives in capitals."""

import re

WORD = re.compile(r"[^\W_]+(?:['’][^\W_]+)?")
SMALL_WORDS = {"AND", "AT", "BY", "FOR", "IN", "OF", "ON", "THE"}
# These have no vowel, but aren't initials.
CONTRACTIONS = {"BLVD", "CNTR", "CNTY", "CT", "CTR", "DR", "FT", "HLTH", "HTS", "LN", "LTD", "MT", "PL", "RD", "ST"}
# These are initials, though they could be words.
INITIALS = {"AFB", "CAH", "CHI", "CHOC", "DBA", "ECU", "ED", "EMS", "ER", "HCA", "II", "III", "IU", "IV", "LSU", "NE"}
INITIALS |= {"NYC", "NYU", "OHSU", "OSF", "OSU", "OU", "PO", "SE", "SUNY", "UAB", "UAMS", "VA", "VAMC", "VCU", "WVU"}
# A university's initials, such as UC, UCLA or UPMC.
UNIVERSITY = re.compile(r"U(?!P$)[^AEIOU\d]{1,3}|UCLA|UCI|UVA")


def _are_initials(word: str) -> bool:
    has_vowel = any(letter in "AEIOUY" for letter in word) or not word.isascii()
    return word in INITIALS or bool(UNIVERSITY.fullmatch(word)) or not (has_vowel or word in CONTRACTIONS)


def _readable_word(found: re.Match[str]) -> str:
    word = found[0]
    if re.fullmatch(r"\d+(ST|ND|RD|TH)", word):
        return word.lower()
    is_state_before_zip = re.match(r"[A-Z]{2},? +\d{5}\b", found.string[found.start() :])
    if word[0].isdigit() or is_state_before_zip or _are_initials(word):
        return word
    if word in SMALL_WORDS and re.search(r"[\w.] $", found.string[: found.start()]):
        return word.lower()
    return re.sub(r"^(Mc|[OD]['’])(\w)", lambda parts: parts[1] + parts[2].upper(), word.capitalize())


def readable(name: str) -> str:
    """Gives "UPMC St. Mary's Hospital of McKeesport". A name that has any small letter is left as it is."""
    if not name.isupper():
        return name
    return WORD.sub(_readable_word, name)
