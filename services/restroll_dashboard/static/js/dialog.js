// Asking for a few words before an action.

import { onSubmit } from "./api.js";
import { h } from "./dom.js";

/** A modal form. It stays open, with the cause, if `action` fails. */
export function ask({ title, text, fields, confirm, action }) {
  const form = h("form", {},
    h("h2", { id: "dialog-title" }, title),
    text && h("p", {}, text),
    fields,
    h("p", { class: "error", role: "alert" }),
    h("div", { class: "row" },
      h("button", { type: "button", onclick: () => dialog.close() }, "Cancel"),
      h("button", { class: "primary" }, confirm)));
  const dialog = h("dialog", { "aria-labelledby": "dialog-title", onclose: () => dialog.remove() }, form);
  onSubmit(form, async (values) => {
    await action(values);
    dialog.close();
  });
  document.body.append(dialog);
  dialog.showModal();
}

export const textField = (name, label, required) =>
  h("label", {}, h("span", {}, label), h("input", { name, required, maxlength: 2000, autocomplete: "off" }));
