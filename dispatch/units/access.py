"""Who may open the dispatch pages."""

from portal.accounts.access import allow, member_of
from portal.region.models import Center

dispatchers = allow(member_of(Center))
