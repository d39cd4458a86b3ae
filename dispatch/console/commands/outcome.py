from dataclasses import dataclass


@dataclass
class Outcome:
    said: str = ""
    # A page that asks for the rest.
    go_to: str = ""
