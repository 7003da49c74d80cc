// Building the page. Text only ever becomes a text node, so nobody's markup can run.

export const byId = (id) => document.getElementById(id);

/** An element. `on…` attributes are listeners; null and false ones, and such children, are left out. */
export function h(tag, attributes = {}, ...children) {
  const node = document.createElement(tag);
  for (const [name, value] of Object.entries(attributes)) {
    if (name.startsWith("on")) node.addEventListener(name.slice(2), value);
    else setAttribute(node, name, value);
  }
  fill(node, ...children);
  return node;
}

export function fill(node, ...children) {
  node.replaceChildren(...children.flat(Infinity).filter((child) => child != null && child !== false));
}

export function setAttribute(node, name, value) {
  if (value == null || value === false) node.removeAttribute(name);
  else if (node.getAttribute(name) !== String(value)) node.setAttribute(name, value === true ? "" : value);
}

export function setText(node, text) {
  if (node.textContent !== text) node.textContent = text;
}

/** Write each text into the descendant whose `data-field` names it. */
export function setFields(root, texts) {
  for (const node of root.querySelectorAll("[data-field]")) {
    if (node.dataset.field in texts) setText(node, texts[node.dataset.field]);
  }
}

const shown = new WeakMap();

/** Rebuild a node only when its data has changed, which keeps focus and selection alive. */
export function render(node, data, build) {
  const signature = JSON.stringify(data);
  if (shown.get(node) === signature) return;
  shown.set(node, signature);
  fill(node, build(data));
}

/** Keep one child for each item, in order. A child that is in place is not touched. */
export function reconcile(parent, items, keyOf, create, update) {
  const wanted = new Set(items.map(keyOf));
  const kept = new Map();
  for (const child of [...parent.children]) {
    if (wanted.has(child.dataset.key)) kept.set(child.dataset.key, child);
    else child.remove();
  }
  const focused = document.activeElement;
  items.forEach((item, index) => {
    const child = kept.get(keyOf(item)) ?? create(item);
    setAttribute(child, "data-key", keyOf(item));
    if (parent.children[index] !== child) parent.insertBefore(child, parent.children[index] ?? null);
    update(child, item);
  });
  if (focused !== document.activeElement && focused?.isConnected) focused.focus({ preventScroll: true });
}

/** Columns are [name, cell of a row, class]. Without rows, `whenEmpty` says what to do next. */
export function table(columns, rows, whenEmpty) {
  if (!rows.length) return empty(whenEmpty);
  const cell = (row, [name, of, kind]) => h("td", { class: kind, "data-label": name }, h("div", {}, of(row)));
  return h("div", { class: "scroll" },
    h("table", { class: columns.length > 3 ? "stacks" : null },
      h("thead", {}, h("tr", {}, columns.map(([name, , kind]) => h("th", { scope: "col", class: kind }, name)))),
      h("tbody", {}, rows.map((row) => h("tr", {}, columns.map((column) => cell(row, column)))))));
}

export const empty = (...text) => h("p", { class: "empty" }, ...text);

/** Entries for a `dl.facts`, from [name, value, remark]. */
export const facts = (entries) =>
  entries.filter(Boolean).map(([name, value, remark]) =>
    h("div", {}, h("dt", {}, name), h("dd", {}, value, remark ? h("small", {}, remark) : null)));

/** A row of buttons of which one is pressed. Returns a function that presses one silently. */
export function choices(node, options, chosen, onChoose) {
  const press = (value) =>
    options.forEach(([, each], index) => node.children[index].setAttribute("aria-pressed", each === value));
  const choose = (value) => () => { press(value); onChoose(value); };
  fill(node, options.map(([label, value]) => h("button", { type: "button", onclick: choose(value) }, label)));
  press(chosen);
  return press;
}

let noticeTimer;

/** Confirm an action for a few seconds. */
export function notify(text) {
  byId("notice").textContent = text;
  clearTimeout(noticeTimer);
  noticeTimer = setTimeout(() => fill(byId("notice")), 5000);
}

export function download(name, content, type) {
  const href = URL.createObjectURL(new Blob([content], { type }));
  h("a", { href, download: name }).click();
  setTimeout(() => URL.revokeObjectURL(href), 10_000);
}
