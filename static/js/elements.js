// Builds the few things that a page must be able to show with no server.
export function element(tag, attributes, ...children) {
  const made = document.createElement(tag);
  for (const [name, value] of Object.entries(attributes)) made.setAttribute(name, value);
  made.append(...children);
  return made;
}

export function button(label, action, look = "btn-plain btn-sm") {
  const made = element("button", { type: "button", class: `btn ${look}` }, label);
  made.addEventListener("click", action);
  return made;
}

// Gives a form a value, in a hidden field if it has no such field.
export function fill(form, name, value) {
  if (!form.elements[name]) form.append(element("input", { type: "hidden", name }));
  const field = form.elements[name];
  if (field.type === "checkbox") field.checked = field.value === value;
  else field.value = value;
}

// Signing in again changes it, so a page's own may be out of date.
export function formToken() {
  return document.cookie.match(/(?:^|; )csrftoken=([^;]+)/)?.[1] ?? "";
}
