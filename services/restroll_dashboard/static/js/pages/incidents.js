import { get, repeat } from "../api.js";
import { h, table } from "../dom.js";
import { dateTime, duration, instant, number, place, words } from "../format.js";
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

/** An alarm links here with its time as `around`: only history knows its incident, and soon after. */
async function incidentOfAlarm() {
  const { around, ...filters } = Object.fromEntries(new URLSearchParams(location.search));
  if (!Date.parse(around)) return null;
  const from = instant(Math.max(Date.parse(around) - 5000, 0));
  for (let tries = 0; tries < 4; tries += 1) {
    const [found] = (await get("/incidents", { ...filters, from, limit: 1 })).items;
    if (found) return found;
    await new Promise((resolve) => setTimeout(resolve, 700));
  }
  return null;
}

const wanted = await incidentOfAlarm().catch(() => null); // the list below says what failed
if (wanted) location.replace(`/incidents/${wanted.id}`);
else {
  repeat(5, pagedSearch("/incidents", (incidents, filters) => table(COLUMNS, incidents, isFiltered(filters)
    ? "No incident matches. Widen the time, or choose any press and kind. In a roll's id, * stands for any text."
    : "There has been no incident. One is recorded when an unwinder raises an alarm; restroll replay --store imports old logs.")));
}
