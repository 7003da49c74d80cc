import { address, repeat } from "../api.js";
import { byId, h, table } from "../dom.js";
import { dateTime, place } from "../format.js";
import { ENTRY_COLUMNS } from "../journal-columns.js";
import { isFiltered, pagedSearch } from "../search.js";

const COLUMNS = [
  ["Time", (entry) => dateTime(entry.recorded), "whole"],
  ["Where", place, "whole"],
  ...ENTRY_COLUMNS,
  ["Incident", ({ incident_id: id }) => id && h("a", { href: `/incidents/${id}` }, `No. ${id}`), "whole"],
];

repeat(5, pagedSearch("/journal", (entries, filters) => {
  byId("export").href = address("/api/v1/journal", { ...filters, format: "csv" });
  return table(COLUMNS, entries, isFiltered(filters)
    ? "No entry matches. Widen the time, or choose any press and kind."
    : "The journal is empty. It fills as alarms come and people answer them.");
}));
