"""A page's form, held open and sent as a browser would send it."""

from html.parser import HTMLParser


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
