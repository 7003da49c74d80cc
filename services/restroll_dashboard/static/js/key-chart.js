// Web speed against rest paper: where the roll is, and what it still has to pass.

import { STYLES, draw } from "./charts.js";
import { inSpeedUnit, speedUnit } from "./format.js";

const SPANS_MM = [25, 50, 100, 200, 400, 800, 1600];
const NEW_ROLL_MM = 10; // a rise in diameter that noise does not explain

/** Of points in time order, each {diameter, least, speed}, those since the last change of roll. */
export function sinceRollChange(points) {
  const known = points.filter((point) => point.diameter != null && point.speed != null);
  let first = known.length - 1;
  while (first > 0 && known[first - 1].least > known[first].diameter - NEW_ROLL_MM) first -= 1;
  return known.slice(Math.max(first, 0));
}

const marker = (x, text, xanchor) => ({
  shape: { type: "line", x0: x, x1: x, yref: "paper", y0: 0, y1: 1, line: { color: "#a7acb2", width: 1 } },
  label: { x, text, xanchor, yref: "paper", y: 0, yanchor: "bottom", showarrow: false, align: xanchor },
});

export function drawKeyChart(figure, curves, path, state, showsAll) {
  const x = curves.rest_paper_mm;
  const [safe, braking, resonance] = ["safe", "braking", "resonance"].map((name) => curves[`${name}_speed_m_s`].map(inSpeedUnit));
  const paper = path.map((point) => (point.diameter - curves.core_diameter_mm) / 2);
  const hasPoint = state.rest_paper_mm != null && state.web_speed_m_s != null;
  const speed = hasPoint ? inSpeedUnit(state.web_speed_m_s) : Infinity;

  const reach = Math.max(state.rest_paper_mm ?? 0, ...(showsAll ? paper : []), 30);
  const span = showsAll ? 1.08 * reach + 5 : SPANS_MM.find((each) => each > 1.1 * reach) ?? reach;
  const lowest = Math.min(...safe, inSpeedUnit(curves.max_speed_m_s));
  const top = Math.max(1.5 * inSpeedUnit(curves.max_speed_m_s), hasPoint ? 1.1 * speed : 0, 1.1 * Math.min(...safe));
  const bottom = showsAll || speed < 0.7 * lowest ? -0.02 * top : 0.65 * lowest;

  const validTo = x[curves.in_validated_range.lastIndexOf(true)];
  const markers = [
    curves.splice_rest_paper_mm > 0 && marker(curves.splice_rest_paper_mm, "Splice", "right"),
    validTo < span && marker(validTo, "Model validated<br>from here on", "left"),
  ].filter(Boolean);
  const shaded = { fill: "toself", fillcolor: "rgba(81,88,96,0.1)", hoverinfo: "skip", hovertemplate: "" };
  return draw(figure, {
    traces: [
      { name: "Too fast", isUnlisted: true, style: { width: 0 }, x: [x[0], ...x, x.at(-1)], y: [9 * top, ...safe, 9 * top], more: shaded },
      { name: "Resonance", style: STYLES.resonance, x, y: resonance },
      { name: "Safe speed", style: { ...STYLES.safe, width: 2 }, x, y: safe },
      { name: "Braking curve", style: { ...STYLES.limit, width: 2 }, x, y: braking },
      { name: "Path so far", style: STYLES.value, x: paper, y: path.map((point) => inSpeedUnit(point.speed)) },
      hasPoint && {
        name: state.status === "running" || state.status === "idle" ? "Now" : "Last known",
        style: STYLES.point,
        x: [state.rest_paper_mm],
        y: [speed],
        more: { marker: { color: STYLES.point.color, size: 15, line: { color: "#fff", width: 2 } }, cliponaxis: false },
      },
    ].filter(Boolean),
    x: { title: "Rest paper, mm", range: [span, 0], hoverformat: ".1f" },
    y: { title: `Web speed, ${speedUnit}`, range: [bottom, top] },
    layout: { shapes: markers.map(({ shape }) => shape), annotations: markers.map(({ label }) => label) },
  });
}
