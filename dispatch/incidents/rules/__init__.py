"""Functions of what they are given. None runs a query of its own, or writes."""

from dispatch.incidents.rules.needs import read_needs

__all__ = ["read_needs"]
