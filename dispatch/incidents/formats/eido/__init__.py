"""Turns a NENA EIDO, which is an incident's current state, into CAD events. The same state gives the same IDs.

The registry values in this package are those of NENA-STA-021.1b.
"""

from dispatch.incidents.formats.eido.document import as_events, is_eido

__all__ = ["as_events", "is_eido"]
