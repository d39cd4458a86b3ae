"""What the pages that list records share."""

from django.core.paginator import Page

# A list no longer than this is quicker to read than to search.
MOST_WITHOUT_SEARCH = 15


def has_search(page: Page, search: str) -> bool:
    return bool(search) or page.paginator.count > MOST_WITHOUT_SEARCH
