import { get, repeat } from "../api.js";
import { h, table } from "../dom.js";
import { dateTime, duration, number, place, words } from "../format.js";
import { isFiltered, pagedSearch } from "../search.js";
import { severityMark } from "../severity.js";

const COLUMNS = [
  ["Incident", ({ id }) => h("a", { href: `/incidents/${id}` }, h("b", {}, `Incident ${id}`)), "whole"],
  ["Started", (each) => dateTime(each.started), "whole"],
  ["Where", place, "whole"],
  ["Severity", (each) => severityMark(each.severity, { past: Boolean(each.ended) })],
  ["Alarms", (each) => each.kinds.map(words).join(", ")],
  ["Lasted", (each) => (each.ended ? duration(each.duration_s) : h("b", {}, "Goes on")), "whole"],
  ["Peak vibration", (each) => number(each.peak_vibration_mm, 2, "mm"), "number"],
  ["Roll", (each) => each.roll_ids.join(", ") || null, "text"],
  ["Status", (each) => [words(each.status), each.source && ", imported"]],
  ["Cause", (each) => each.cause, "text"],
];

/** An alarm links here with `latest`, since only history knows which incident it belongs to. */
async function latestIncident() {
  const { latest, ...filters } = Object.fromEntries(new URLSearchParams(location.search));
  const found = latest && (await get("/incidents", { ...filters, limit: 1 }).catch(() => null));
  return found?.items[0];
}

const wanted = await latestIncident();
if (wanted) location.replace(`/incidents/${wanted.id}`);
else {
  repeat(5, pagedSearch("/incidents", (incidents, filters) => table(COLUMNS, incidents, isFiltered(filters)
    ? "No incident matches. Widen the time, or choose any press and kind. In a roll's id, * stands for any text."
    : "There has been no incident. One is recorded when an unwinder raises an alarm; restroll replay --store imports old logs.")));
}
