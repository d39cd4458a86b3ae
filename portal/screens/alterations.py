"""A drawing, told by how it differs from the one before. A console's is about 100 KB, and a change alters little."""

# Every row has an ID, so cutting here gives about a piece for each. As in static/js/stream.js.
CUT = 'id="'


def alterations(before: str, html: str) -> list[int | str]:
    """Gives the new drawing's pieces. One that the old drawing had is given as its place there."""
    places = {piece: place for place, piece in enumerate(before.split(CUT))}
    return [places.get(piece, piece) for piece in html.split(CUT)]


def altered(before: str, pieces: list[int | str]) -> str:
    """Puts the new drawing together, as a screen does."""
    old = before.split(CUT)
    return CUT.join(old[piece] if isinstance(piece, int) else piece for piece in pieces)
