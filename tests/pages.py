"""Pages as a person meets them: the words that they see, and a form sent as a browser would send it."""

from html.parser import HTMLParser

import lxml.html

INLINE = {"a", "abbr", "b", "code", "del", "em", "i", "kbd", "small", "span", "strong", "time"}
UNSEEN = {"head", "script", "style", "template"}


def seen(reply):
    """The words that a person sees on a page, with single spaces and nothing that is hidden.

    To show that a secret isn't sent at all, look in `reply.text` instead.
    """
    [page] = seen_in(reply, "/html")
    return page


def seen_in(reply, xpath):
    """The words of each part of a page that matches and is shown."""
    parts = [part for part in _parse(reply).xpath(xpath) if not part.xpath("ancestor-or-self::*[@hidden]")]
    return [" ".join(_words(part).split()) for part in parts]


def links(reply):
    return _parse(reply).xpath("//a/@href")


def filled_in(reply, name):
    """What the page's fields of that name hold."""
    _require_page(reply)
    return [value for fields in Forms(reply.text).found for value in fields.get(name, [])]


def _require_page(reply):
    # Otherwise a check that some words are absent would pass on a refusal.
    assert reply.status_code == 200, f"Expected a page, but the status is {reply.status_code}"


def _parse(reply):
    _require_page(reply)
    return lxml.html.document_fromstring(reply.text)


def _words(element):
    is_comment = not isinstance(element.tag, str)
    if is_comment or element.tag in UNSEEN or "hidden" in element.attrib:
        return ""
    words = (element.text or "") + "".join(_words(child) + (child.tail or "") for child in element)
    return words if element.tag in INLINE else f" {words} "


class Forms(HTMLParser):
    """For each form of a page, what it sends if nothing is touched."""

    def __init__(self, html):
        super().__init__()
        self.found = []
        self.select = None
        self.textarea = None
        self.feed(html)

    def handle_starttag(self, tag, attributes):
        attributes = dict(attributes)
        if tag == "form":
            self.found.append({})
        if not self.found or "disabled" in attributes:
            return
        fields = self.found[-1]
        name = attributes.get("name")
        if tag == "select":
            self.select = name
        elif tag == "textarea":
            self.textarea = name
        elif tag == "option" and self.select and ("selected" in attributes or self.select not in fields):
            fields[self.select] = [attributes["value"]]
        elif tag == "input" and attributes.get("type") in ("checkbox", "radio"):
            fields.setdefault(name, [])
            if "checked" in attributes:
                fields[name].append(attributes.get("value", "on"))
        elif tag == "input" and name:
            fields[name] = [attributes.get("value", "")]

    def handle_data(self, text):
        if self.textarea:
            self.found[-1][self.textarea] = [text.removeprefix("\n").replace("\n", "\r\n")]

    def handle_endtag(self, tag):
        if tag == "select":
            self.select = None
        elif tag == "textarea":
            self.textarea = None


class OpenForm:
    """The form that has the field `having`. When it comes back with errors, it is the one to send next."""

    def __init__(self, client, url, having="shown"):
        self.client = client
        self.url = url
        self.having = having
        self.read(client.get(url))

    def read(self, page):
        [self.fields] = [fields for fields in Forms(page.text).found if self.having in fields]

    def save(self, **typed):
        reply = self.client.post(self.url, self.fields | typed)
        if reply.status_code == 200:
            self.read(reply)
        return reply
