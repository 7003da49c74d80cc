// The analogue indicator of templates/parts.html.

import { setAttribute, setText } from "./dom.js";

/** Show `value` and `limit` on a scale from 0 to `most`; `text` is for a screen reader. */
export function setGauge(gauge, { value, limit, most, label, text, severity }) {
  const position = (of) => `${Math.min(Math.max((100 * (of ?? 0)) / most, 0), 100).toFixed(1)}%`;
  gauge.style.setProperty("--at", position(value));
  gauge.style.setProperty("--limit", position(limit));
  gauge.classList.toggle("has-value", value != null);
  gauge.classList.toggle("has-limit", limit != null);
  gauge.classList.toggle("has-low-limit", limit != null && limit < 0.3 * most);
  setText(gauge.querySelector(".label"), label);
  setAttribute(gauge, "data-severity", severity);
  setAttribute(gauge, "aria-label", `${text}, ${label}`);
}
