import { get, loader, repeat, unwinderPath } from "../api.js";
import { byId, h, render, table } from "../dom.js";
import { UNKNOWN, count, dateTime, place, words } from "../format.js";
import { onState } from "../live.js";
import { STATUSES } from "../wording.js";

const MONITORS = [
  ["Monitor", (monitor) => monitor.id, "text"],
  ["State", (monitor) => (monitor.standing_by ? "Standing by" : monitor.ready ? "Assessing" : "Starting")],
  ["Presses", ({ presses }) => (presses.length > 6 ? `${presses.length} presses` : presses.join(", ") || UNKNOWN), "text"],
  ["History", ({ history_problem: problem, history_lost: lost }) => [
    problem ? h("b", {}, problem) : "Being written",
    lost > 0 && h("b", {}, ` · ${count(lost, "sample")} lost`),
  ], "text"],
];

const REFUSALS = [
  ["Time", (refusal) => dateTime(refusal.ts), "whole"],
  ["Topic", (refusal) => h("code", {}, refusal.topic), "text"],
  ["Reason", (refusal) => words(refusal.reason)],
  ["Cause", (refusal) => refusal.cause, "text"],
];

const QUIET = [
  ["Unwinder", (arm) => h("a", { href: unwinderPath(arm.press, arm.unwinder) }, place(arm))],
  ["State", (arm) => STATUSES[arm.status]],
  ["Last sample", (arm) => (arm.ts ? dateTime(arm.ts) : "Never")],
];

function follow(id, path, columns, whenEmpty) {
  const show = ({ items }) => {
    const rows = items.map(({ spool_bytes, ...shown }) => shown);
    render(byId(id), rows, () => table(columns, rows, whenEmpty));
  };
  repeat(3, loader(byId(id), () => get(path), show));
}

follow("monitors", "/monitors", MONITORS, "No monitor is alive. Start one with restroll serve, and check that it uses this broker.");
follow("refusals", "/refusals", REFUSALS, "No message has been refused. To watch all that arrives, run restroll listen.");

onState(({ unwinders }) => {
  const quiet = unwinders.filter(({ status }) => status !== "running" && status !== "idle")
    .map(({ press, unwinder, status, ts }) => ({ press, unwinder, status, ts: ts && `${ts.slice(0, 19)}Z` }));
  render(byId("quiet"), quiet, () => table(QUIET, quiet, "Every unwinder sends fresh, plausible data."));
});
