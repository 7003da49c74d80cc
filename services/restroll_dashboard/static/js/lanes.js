// Charts one below the other on one time axis. Zooming in one zooms all.

import { STYLES, discard, draw, literal } from "./charts.js";
import { fill, h } from "./dom.js";
import { clock, inSpeedUnit, speedUnit, wallTime, words } from "./format.js";

const TICK_FORMATS = [
  { dtickrange: [null, 999], value: "%H:%M:%S.%L" },
  { dtickrange: [1000, 59_999], value: "%H:%M:%S" },
  { dtickrange: [60_000, 86_399_999], value: "%H:%M\n%Y-%m-%d" },
  { dtickrange: [86_400_000, null], value: "%Y-%m-%d" },
];

export const timeAxis = (range) => ({
  type: "date",
  range: range?.map(wallTime),
  tickformatstops: TICK_FORMATS,
  tickangle: 0,
  nticks: innerWidth < 700 ? 4 : 0,
  hoverformat: "%Y-%m-%d %H:%M:%S",
});

/** A trace from a series of the API, {ts, values}. */
export const timeTrace = (name, series, style, convert = (value) => value) => ({
  name,
  style,
  x: series.ts.map(wallTime),
  y: series.values.map((value) => (value == null ? null : convert(value))),
});

/** A level line, such as a limit, across the whole range. */
export const level = (name, value, range, style = STYLES.limit) =>
  value != null && { name, style, x: range.map(wallTime), y: [value, value], more: { hoverinfo: "skip", hovertemplate: "" } };

/** A thick roll's safe speed is many times the top speed, and would flatten all that matters. */
export function speedLane(traces, safeTraces) {
  const speeds = traces.flatMap((trace) => trace.y).filter((value) => value != null);
  const [least, most] = [Math.min(...speeds), Math.max(...speeds)];
  const room = Math.max((most - least) * 0.15, most * 0.08, inSpeedUnit(0.5));
  const range = speeds.length ? [Math.max(least - room, -room / 5), most + 1.5 * room] : undefined;
  return { title: `Web speed, ${speedUnit}`, traces: [...safeTraces, ...traces], y: { range } };
}

export const fromZero = (title, traces) => ({ title, traces: traces.filter(Boolean), y: { rangemode: "tozero" } });

/** Bars for the times that alarms held. `groups` is [[prefix, episodes], …]. */
export function alarmLane(groups, range) {
  const root = getComputedStyle(document.documentElement);
  const rows = [];
  const traces = groups.flatMap(([prefix, episodes]) => episodes.map(({ kind, severity, started, ended }) => {
    const name = prefix + words(kind);
    if (!rows.includes(name)) rows.push(name);
    const color = root.getPropertyValue(`--${severity ?? "faded"}`);
    const text = `${words(severity ?? "alarm")}, ${clock(started)} to ${ended ? clock(ended) : "the end"}`;
    return {
      name,
      severity,
      isUnlisted: true,
      style: { color, width: { critical: 12, warning: 8 }[severity] ?? 4 },
      x: [started, ended ?? range[1]].map(wallTime),
      y: [rows.indexOf(name), rows.indexOf(name)],
      more: { hovertemplate: `${literal(name)}: ${text}<extra></extra>` },
    };
  }));
  const worst = (name) =>
    ["critical", "warning", "advisory"].find((each) => traces.some((t) => t.name === name && t.severity === each));
  const annotations = rows.map((name, y) => ({
    text: literal(worst(name) ? `${name} (${worst(name)})` : name),
    y, x: 0, xref: "paper", xanchor: "left", yanchor: "bottom", yshift: 5, showarrow: false,
  }));
  return rows.length > 0 && {
    title: "Alarms",
    traces,
    rem: 4.8 + 2.5 * rows.length,
    y: { range: [rows.length - 0.6, -0.85], showticklabels: false, showgrid: false },
    layout: { annotations },
  };
}

const newest = new WeakMap(); // a drawing that a later one has overtaken must not finish

/** Draw lanes into `node` over `range`, [from, to] in ms. A drag calls `onZoom` with a range. */
export async function drawLanes(node, lanes, range, onZoom) {
  lanes = lanes.filter(Boolean);
  newest.set(node, lanes);
  if (node.querySelectorAll("figure").length !== lanes.length) {
    discard(node);
    fill(node, lanes.map(() => h("figure", { class: "lane" })));
  }
  const figures = [...node.children];
  const canDrag = Boolean(onZoom) && !matchMedia("(pointer: coarse)").matches; // a finger scrolls
  for (const [index, { rem, layout, ...lane }] of lanes.entries()) {
    if (newest.get(node) !== lanes) return;
    figures[index].style.height = rem ? `${rem}rem` : "";
    const plot = await draw(figures[index], {
      ...lane,
      x: { ...timeAxis(range), fixedrange: !canDrag },
      y: { ...lane.y, automargin: false },
      layout: { ...layout, dragmode: canDrag && "zoom" },
    });
    plot.removeAllListeners("plotly_relayout");
    plot.on("plotly_relayout", (change) => {
      const ends = [change["xaxis.range[0]"], change["xaxis.range[1]"]];
      if (ends[0]) onZoom(ends.map(fromAxis));
    });
  }
}

/** Plotly leaves out trailing parts that are zero, and a bare date would be read as UTC. */
function fromAxis(text) {
  const [day, time = "00"] = text.split(" ");
  return new Date(`${day}T${time.includes(":") ? time : `${time}:00`}`).getTime();
}
