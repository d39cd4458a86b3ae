"""Functions of what they are given. None reads or writes the database."""

from dispatch.incidents.rules.needs import read_needs

__all__ = ["read_needs"]
