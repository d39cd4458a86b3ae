// Makes an element look like its new version without replacing it, so focus and typing survive.

// These attributes, on these elements, belong to the person at the screen or to a script.
const KEPT = {
  style: "*",
  open: "details, dialog",
  value: "input:not([type=hidden])",
  checked: "input",
  selected: "option",
};

function isKept(element, attribute) {
  return attribute in KEPT && element.matches(KEPT[attribute]);
}

function identity(node) {
  const name = node.id || node.dataset?.row || node.dataset?.part || "";
  return `${node.nodeName}#${name}`;
}

function morphAttributes(old, fresh) {
  for (const name of old.getAttributeNames()) {
    if (!fresh.hasAttribute(name) && !isKept(old, name)) old.removeAttribute(name);
  }
  for (const { name, value } of fresh.attributes) {
    if (old.getAttribute(name) !== value && !isKept(old, name)) old.setAttribute(name, value);
  }
}

function childrenByIdentity(parent) {
  const groups = new Map();
  for (const node of parent.childNodes) {
    const key = identity(node);
    if (!groups.has(key)) groups.set(key, []);
    groups.get(key).push(node);
  }
  return groups;
}

function putInOrder(parent, children) {
  // Moving a node blurs it, so the others go around the one that holds the focus.
  const focused = children.find((node) => node.contains(document.activeElement));
  let previous = null;
  for (const node of children) {
    const place = previous ? previous.nextSibling : parent.firstChild;
    if (node !== focused && node !== place) parent.insertBefore(node, place);
    previous = node;
  }
}

export function morphChildren(old, fresh) {
  const unused = childrenByIdentity(old);
  const children = [];
  for (const freshChild of fresh.childNodes) {
    const match = unused.get(identity(freshChild))?.shift();
    if (match) morph(match, freshChild);
    children.push(match ?? document.importNode(freshChild, true));
  }
  for (const node of [...unused.values()].flat()) node.remove();
  putInOrder(old, children);
}

export function morph(old, fresh) {
  // A part is the stream's to change, or a fetched page and a pushed drawing could overtake each other.
  if (old.dataset?.part) return;
  if (old.nodeType === Node.ELEMENT_NODE) {
    const chosen = old.selectedOptions?.[0];
    morphAttributes(old, fresh);
    morphChildren(old, fresh);
    // Moving an option can make its list choose another.
    if (chosen?.id && !chosen.selected && old.contains(chosen)) chosen.selected = true;
  } else if (old.nodeValue !== fresh.nodeValue) {
    old.nodeValue = fresh.nodeValue;
  }
}

export function parseHtml(html) {
  return new DOMParser().parseFromString(html, "text/html");
}
