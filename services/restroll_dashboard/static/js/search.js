// Filter forms whose values live in the address, and lists that come a page at a time.

import { address, get, loader } from "./api.js";
import { byId, render } from "./dom.js";
import { instant, onSpeedUnit, speedUnit, wallTime } from "./format.js";

const isTime = (field) => field.type === "datetime-local";

/** Fill a form from the address. Returns a function that reads it, and puts it in the address. */
export function linkedToAddress(form) {
  const given = new URLSearchParams(location.search);
  const fields = [...form.elements].filter((field) => field.name);
  for (const field of fields.filter(({ name }) => given.has(name))) {
    const value = given.get(field.name);
    if (isTime(field)) field.value = Date.parse(value) ? wallTime(value).slice(0, 19) : "";
    else if (field.options && ![...field.options].some((option) => option.value === value)) {
      field.add(new Option(value, value, true, true)); // history outlives the configuration
    } else field.value = value;
  }
  return () => {
    const values = Object.fromEntries(fields.map((field) =>
      [field.name, isTime(field) && field.value ? instant(field.value) : field.value.trim()]));
    history.replaceState(null, "", address(location.pathname, values));
    return values;
  };
}

/**
 * Run the page's #filters, #results and #more for a list of the API. `build` makes the results
 * from the items and the filters. Returns a function that refreshes an unextended list.
 */
export function pagedSearch(path, build) {
  const form = byId("filters");
  const read = linkedToAddress(form);
  let filters = read();
  let items = [];
  let next = null;
  let isExtended = false;
  const load = loader(byId("results"), (cursor) => get(path, { ...filters, cursor }), (page, cursor) => {
    [items, next, isExtended] = [cursor ? [...items, ...page.items] : page.items, page.next, Boolean(cursor)];
    render(byId("results"), [items, filters, speedUnit], () => build(items, filters));
    byId("more").hidden = !next;
  });
  const search = (event) => {
    event.preventDefault();
    filters = read();
    load();
  };
  form.addEventListener("submit", search);
  form.addEventListener("change", search);
  onSpeedUnit(() => load());
  byId("more").addEventListener("click", () => load(next));
  return () => isExtended || byId("results").hasAttribute("aria-busy") || load();
}

export const isFiltered = (filters) => Object.values(filters).some(Boolean);
