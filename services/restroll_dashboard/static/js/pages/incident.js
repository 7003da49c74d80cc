import { address, get, loader, onSubmit, post, repeat, unwinderPath } from "../api.js";
import { STYLES } from "../charts.js";
import { byId, empty, facts, fill, h, notify, render, table } from "../dom.js";
import * as format from "../format.js";
import { ENTRY_COLUMNS } from "../journal-columns.js";
import { alarmLane, drawLanes, fromZero, level, speedLane, timeTrace } from "../lanes.js";
import { severityMark } from "../severity.js";
import { offerWhatIf } from "../what-if.js";
import { limitReason } from "../wording.js";

const id = byId("incident").dataset.id;
const path = `/incidents/${encodeURIComponent(id)}`;
const zone = Intl.DateTimeFormat().resolvedOptions().timeZone;
let incident, trend, zoom;

function obedience({ obeyed, worst_excess_m_s: excess, time_over_s: over }) {
  if (obeyed === null) return ["Not known", "Too few samples to tell"];
  return obeyed ? ["Yes"] : ["No", `Up to ${format.speed(excess)} too fast, for ${format.duration(over)}`];
}

function summary() {
  const { press, unwinder, roll, ended } = incident;
  const lowest = incident.limits.reduce((least, each) => (least?.speed_limit_m_s <= each.speed_limit_m_s ? least : each), null);
  return facts([
    ["Unwinder", h("a", { href: unwinderPath(press, unwinder) }, format.place(incident)), incident.source && `Imported from ${incident.source}`],
    ["Severity", severityMark(incident.severity, { past: Boolean(ended) }), incident.kinds.map(format.words).join(", ")],
    ["Started", format.dateTime(incident.started)],
    ["Lasted", ended ? format.duration(incident.duration_s) : "Goes on", ended && `Until ${format.clock(ended)}`],
    ["Peak vibration", format.number(incident.peak_vibration_mm, 2, "mm")],
    ["Peak frequency ratio", format.number(incident.peak_frequency_ratio, 3)],
    ["Lowest limit", format.limit(lowest?.speed_limit_m_s ?? incident.lowest_limit_m_s), lowest && format.words(limitReason(lowest.reason))],
    ["Press obeyed", ...obedience(incident.obedience)],
    ["Roll", incident.roll_ids.join(", ") || "No id given", roll && `${roll.core}, ${roll.paper}, ${roll.roll_width_mm} mm`],
  ]);
}

function parameters(tables) {
  if (!tables) return empty("No parameters were stored with this incident.");
  const text = (value) => (typeof value === "object" ? JSON.stringify(value) : String(value));
  return Object.entries(tables).map(([name, values]) => [
    h("h3", {}, format.words(name)),
    h("dl", { class: "facts" }, facts(Object.entries(values)
      .filter(([, value]) => text(value) !== "{}").map(([key, value]) => [key, text(value)]))),
  ]);
}

const wholeRange = () => {
  const ends = Object.values(trend.series).map(({ ts }) => ts.at(-1)).filter(Boolean).map(Date.parse);
  const starts = trend.series.web_speed_m_s.ts.slice(0, 1).map(Date.parse);
  const start = Date.parse(incident.started);
  return [Math.min(start, ...starts), Math.max(Date.parse(incident.ended ?? incident.started), start + 1000, ...ends)];
};

function drawCharts() {
  const { series, alarms } = trend;
  const range = zoom ?? wholeRange();
  const settings = incident.parameters?.unwinder;
  const speed = (name, key, style) => timeTrace(name, series[key], style, format.inSpeedUnit);
  const limit = series.published_limit_m_s.ts.length ? "published_limit_m_s" : "speed_limit_m_s";
  byId("whole").hidden = !zoom;
  byId("cut-short").hidden = !trend.truncated;
  return drawLanes(byId("charts"), [
    alarmLane([["", alarms]], wholeRange()),
    speedLane([speed("Limit", limit, STYLES.limit), speed("Speed", "web_speed_m_s", STYLES.value)],
      [speed("Safe speed", "safe_speed_m_s", STYLES.safe)]),
    fromZero("Vibration, mm", [
      timeTrace("Vibration", series.vibration_mm, STYLES.value), level("Limit", settings?.vibration_limit_mm, range)]),
    fromZero("Rotation over natural frequency", [
      timeTrace("Ratio", series.frequency_ratio, STYLES.value),
      level("Safety factor", settings?.safety_factor, range), level("Resonance", 1, range, STYLES.resonance)]),
    { title: "Diameter, mm", traces: [timeTrace("Diameter", series.diameter_mm, STYLES.value)], y: {} },
  ], range, zoomTo);
}

function zoomTo(range) {
  zoom = range;
  drawCharts();
}

function show() {
  const { status, notes, events, cause } = incident;
  byId("incident").hidden = byId("exports").hidden = false;
  render(byId("status"), status, () => h("span", { class: `state ${status}` }, format.words(status)));
  render(byId("summary"), [incident, format.speedUnit], summary);
  render(byId("parameters"), incident.parameters, parameters);
  render(byId("timeline"), [events, format.speedUnit], () => [
    table([["Time", (entry) => format.clock(entry.ts), "whole"], ...ENTRY_COLUMNS], events, "No event is stored."),
    incident.more_events && h("p", { class: "remark" }, "Later events are in the journal."),
  ]);
  render(byId("notes"), notes, () => notes.map((note) =>
    h("li", { class: "remark" }, h("small", {}, `${note.user}, ${format.dateTime(note.ts)}`), h("p", {}, note.text))));
  render(byId("cause"), [cause, status], () => cause && [
    status === "closed" && h("small", {}, `Closed by ${incident.closed_by}, ${format.dateTime(incident.closed)}`), h("p", {}, cause)]);
  byId("close").hidden = status === "closed";
  byId("conclusion").elements.cause.required = !cause || status === "closed";
  byId("report").href = address(`/api/v1${path}/report`, { zone, unit: format.speedUnit, download: true });
  byId("history").href = address("/history", {
    unwinder: `${incident.press}/${incident.unwinder}`, from: trend.from, to: trend.to ?? format.instant(wholeRange()[1]),
  });
  return drawCharts();
}

const load = loader(byId("incident"), async () => [await get(path), await get(`${path}/trend`)], (both) => {
  [incident, trend] = both;
  return show();
});

onSubmit(byId("note"), async ({ text }) => {
  await post(`${path}/notes`, { text });
  byId("note").reset();
  await load();
});

onSubmit(byId("conclusion"), async ({ cause }, submitter) => {
  const isClosing = submitter?.id === "close";
  await post(`${path}/${isClosing ? "close" : "cause"}`, { cause: cause.trim() || incident.cause });
  byId("conclusion").reset();
  notify(isClosing ? `Incident ${id} is closed.` : "The cause is saved.");
  await load();
});

byId("csv").href = address(`/api/v1${path}/samples`, { format: "csv" });
byId("whole").addEventListener("click", () => zoomTo(null));
format.onSpeedUnit(() => incident && show());
offerWhatIf(() => ({ incident: Number(id) }));

// Samples keep coming until a minute after the end; after that only people change an incident.
const isSettled = () => trend?.to && Date.now() - Date.parse(trend.to) > 30_000;
repeat(5, () => isSettled() || load(), 4);
