// The unwinder page's past rolls, and what they say about its chucks.

import { address, get, loader, repeat } from "./api.js";
import { STYLES, draw } from "./charts.js";
import { byId, fill, h, render, table } from "./dom.js";
import { dateTime, duration, number, percent, wallTime } from "./format.js";
import { level, timeAxis } from "./lanes.js";

export const withDoubt = (value, doubt) => number(value, 3) + (value != null && doubt != null ? ` ± ${number(doubt, 3)}` : "");

function columns({ press, unwinder }) {
  const inHistory = (roll) => address("/history", { unwinder: `${press}/${unwinder}`, from: roll.started, to: roll.ended });
  return [
    ["Started", (roll) => h("a", { href: inHistory(roll) }, dateTime(roll.started)), "whole"],
    ["Roll", (roll) => roll.roll_id, "text"],
    ["Ran for", (roll) => duration(roll.running_s), "number"],
    ["Learned chuck factor", (roll) => [
      withDoubt(roll.learned_chuck_factor, roll.chuck_factor_uncertainty), roll.chuck_soft && h("b", {}, " soft")], "number"],
    ["Eccentricity", (roll) => number(roll.eccentricity_mm, 2, "mm"), "number"],
    ["Peak vibration", (roll) => number(roll.peak_vibration_mm, 2, "mm"), "number"],
    ["Least margin", (roll) => percent(roll.least_margin), "number"],
    ["Time lost", (roll) => duration(roll.time_lost_s), "number"],
  ];
}

function showCalibration({ trend, advice, suggested_chuck_factor: suggested, change_per_30_days: change }) {
  const drift = change != null && ` Over 30 days it changes by ${change > 0 ? "+" : ""}${number(change, 3)}.`;
  fill(byId("advice"), suggested != null && h("b", {}, `Suggested factor: ${number(suggested, 2)}. `), advice, drift);
  const learned = trend.learned_chuck_factor;
  const hasPoints = learned.some((value) => value != null);
  byId("chuck-chart").hidden = !hasPoints;
  byId("no-chuck-chart").hidden = hasPoints;
  if (!hasPoints) return null;
  const [first, last] = [trend.started[0], trend.started.at(-1)].map(Date.parse);
  const room = Math.max((last - first) * 0.04, 120_000);
  const range = [first - room, last + room];
  const x = trend.started.map(wallTime);
  const configured = trend.configured_chuck_factor;
  const known = [...learned, ...configured].filter((value) => value != null);
  const doubt = { array: trend.chuck_factor_uncertainty, color: "#8b9198", thickness: 1, width: 0 };
  return draw(byId("chuck-chart"), {
    title: "Roll by roll",
    traces: [
      {
        name: "Configured", style: STYLES.limit, more: { line: { ...STYLES.limit, shape: "hv" } },
        x: [wallTime(range[0]), ...x, wallTime(range[1])], y: [configured[0], ...configured, configured.at(-1)],
      },
      level("Suggested", suggested, range, STYLES.safe),
      { name: "Learned", style: { ...STYLES.point, marker: x.length > 100 ? 4 : 8 }, x, y: learned, more: { error_y: doubt } },
    ].filter(Boolean),
    x: timeAxis(range),
    y: { range: [Math.min(...known) - 0.08, Math.max(...known) + 0.08] },
  });
}

export function followRolls(base, names) {
  const none = "No roll has run here yet. A roll is listed from its first minute of running.";
  repeat(20, loader(byId("rolls"), () => get(`${base}/rolls`, { limit: 10 }), ({ items }) =>
    render(byId("rolls"), items, () => table(columns(names), items, none))));
  repeat(60, loader(byId("advice"), () => get(`${base}/calibration`), showCalibration));
}
