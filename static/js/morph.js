// Makes an element look like its new version without replacing it, so focus and typing survive.
const key = (node) => `${node.nodeName}#${node.id ?? ""}`;
// These belong to the person at the screen, or to a script.
const KEPT = {
  style: "*",
  open: "details, dialog",
  value: "input:not([type=hidden])",
  checked: "input",
  selected: "option",
};
const kept = (element, name) => name in KEPT && element.matches(KEPT[name]);

export function morph(old, fresh) {
  if (old.nodeType !== Node.ELEMENT_NODE) {
    if (old.nodeValue !== fresh.nodeValue) old.nodeValue = fresh.nodeValue;
    return;
  }
  for (const name of old.getAttributeNames()) {
    if (!fresh.hasAttribute(name) && !kept(old, name)) old.removeAttribute(name);
  }
  for (const { name, value } of fresh.attributes) {
    if (old.getAttribute(name) !== value && !kept(old, name)) old.setAttribute(name, value);
  }
  const spare = new Map();
  for (const node of old.childNodes) {
    if (!spare.has(key(node))) spare.set(key(node), []);
    spare.get(key(node)).push(node);
  }
  const wanted = [...fresh.childNodes].map((child) => {
    const match = spare.get(key(child))?.shift();
    if (match) morph(match, child);
    return match ?? document.importNode(child, true);
  });
  for (const unused of [...spare.values()].flat()) unused.remove();
  // Moving a node blurs it, so the others go around the one that holds the focus.
  const anchor = wanted.findIndex((node) => node.contains(document.activeElement));
  wanted.forEach((node, index) => {
    if (index === anchor) return;
    const place = index ? wanted[index - 1].nextSibling : old.firstChild;
    if (place !== node) old.insertBefore(node, place);
  });
}
