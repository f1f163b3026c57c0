// Makes elements and formats numbers. Text always goes in as text, never as markup.

export function h(tag, properties = {}, ...children) {
  const [name, ...classes] = tag.split(".");
  const element = document.createElement(name);
  element.classList.add(...classes.filter(Boolean));
  for (const [key, value] of Object.entries(properties)) {
    if (key.includes("-")) element.setAttribute(key, value);
    else if (key.startsWith("on")) element.addEventListener(key.slice(2), value);
    else element[key] = value;
  }
  element.append(...present(children));
  return element;
}

// `name` is for a button whose text is only a sign.
export function button(text, onclick, name, tag = "button") {
  return h(
    tag,
    { type: "button", onclick, ...(name && { title: name, "aria-label": name }) },
    text,
  );
}

export const closer = (name, onclick) => button("✕", onclick, name, "button.close");

// Replaces the children, unless one is being clicked, whose click would then be lost.
export function fill(element, ...children) {
  if (!element.matches(":active")) element.replaceChildren(...present(children));
}

export function setText(element, text) {
  if (element.textContent !== text) element.textContent = text;
}

// Writing even the same value makes the browser look at its styles again, so frames use this.
export function update(element, properties) {
  for (const [name, value] of Object.entries(properties)) {
    if (element[name] !== value) element[name] = value;
  }
}

// Buttons of which one is pressed. The element's `mark(index)` presses one without a click.
export function segments(name, labels, onPick) {
  const buttons = labels.map((label, index) => button(label, () => (mark(index), onPick(index))));
  const mark = (index) => {
    for (const [i, each] of buttons.entries()) each.setAttribute("aria-pressed", i === index);
  };
  mark(0);
  return h("div.segments", { role: "group", "aria-label": name, mark }, buttons);
}

// A titled slider that shows its value. The element's `show(text, range)` moves it from outside.
export function slider(title, label, range, onInput) {
  const value = h("b", {}, range.value);
  const input = h("input", { type: "range", "aria-label": label, ...range });
  input.oninput = () => (setText(value, input.value), onInput(input.value));
  const show = (text, { min, max, step } = range) => {
    Object.assign(input, { min, step, max: Math.max(max, +text), value: text || min });
    setText(value, text || "varies");
  };
  return h("div.knob", { show }, h("span", {}, title), value, input);
}

// Puts a tooltip's middle at x, as far as its parent's sides allow.
export function placeTip(tip, x, top) {
  const room = tip.parentElement.clientWidth - tip.offsetWidth;
  tip.style.left = `${Math.min(Math.max(x - tip.offsetWidth / 2, 0), room)}px`;
  tip.style.top = `${top}px`;
}

// A parameter's choice in words.
export function spoken(choice) {
  return { true: "yes", false: "no", "": "default" }[choice] ?? choice.replaceAll("_", " ");
}

const formats = [0, 1, 2, 3, 4].map(
  (digits) => new Intl.NumberFormat("en", { maximumFractionDigits: digits }),
);

export function number(value, digits = 2) {
  const size = Math.abs(value);
  if (size >= 1e7 || (size > 1e-12 && size < 10 ** -digits)) return String(+value.toPrecision(2));
  return formats[digits].format(size > 1e-12 ? value : 0).replace("-", "−");
}

// With its trailing zeros, so that a changing figure keeps its width.
export function steady(value) {
  const size = Math.abs(value);
  return size >= 1000
    ? number(value, 0)
    : value.toFixed(size && size < 1 ? 2 : 1).replace("-", "−");
}

export function shortened(text, length) {
  const letters = [...text];
  return letters.length > length ? `${letters.slice(0, length - 1).join("")}…` : text;
}

function present(children) {
  return children.flat(Infinity).filter((child) => child || child === 0);
}
