// The unwinder page's live charts: stored history, continued by the states of the stream.

import { get, loader, repeat } from "./api.js";
import { envelope, rpmToHz } from "./buckets.js";
import { STYLES, draw } from "./charts.js";
import { byId, choices } from "./dom.js";
import { instant } from "./format.js";
import { drawKeyChart, sinceRollChange } from "./key-chart.js";
import { fromZero, level, timeAxis, timeTrace } from "./lanes.js";

const WINDOWS = [["5 min", 300], ["30 min", 1800], ["2 h", 7200]];
const LONGEST_ROLL_S = 3 * 3600;
const MOST_LIVE = 1200; // ten minutes, for when history cannot be read
const GAP_MS = 10_000;

let state, curves, recent, earlier;
let live = [];
let windowS = WINDOWS[0][1];
let showsAll = false;

const endOf = (trend) => (trend?.ts.length ? Date.parse(trend.ts.at(-1)) + trend.width_s * 1000 : -Infinity);
const tail = () => live.filter(({ time }) => time >= endOf(recent));

function series(name) {
  const { ts, values } = recent ? envelope(recent, name) : { ts: [], values: [] };
  for (const each of tail()) {
    const isGap = each.time - ts.at(-1) > GAP_MS + (recent?.width_s ?? 0) * 1000;
    ts.push(...(isGap ? [each.time] : []), each.time);
    values.push(...(isGap ? [null] : []), each[name]);
  }
  return { ts, values };
}

function path() {
  const points = (trend, before) => (trend?.ts ?? []).flatMap((ts, at) => Date.parse(ts) >= before ? [] : [{
    diameter: trend.diameter_mm.mean[at], least: trend.diameter_mm.min[at], speed: trend.web_speed_m_s.mean[at],
  }]);
  const recentStart = recent?.ts.length ? Date.parse(recent.ts[0]) - (earlier?.width_s ?? 0) * 1000 : Infinity;
  return sinceRollChange([
    ...points(earlier, recentStart),
    ...points(recent, Infinity),
    ...tail().map((each) => ({ diameter: each.diameter_mm, least: each.diameter_mm, speed: each.web_speed_m_s })),
  ]);
}

// By the samples' clock, which need not be the browser's.
const now = () => (state.ts ? Date.parse(state.ts) : Date.now());

async function drawAll() {
  if (curves) await drawKeyChart(byId("key-chart"), curves, path(), state, showsAll);
  const range = [now() - windowS * 1000, now()];
  const natural = series("natural_frequency_hz");
  const x = timeAxis(range);
  await draw(byId("vibration-chart"), { x, ...fromZero("Vibration, mm", [
    timeTrace("Vibration", series("vibration_mm"), STYLES.value), level("Limit", curves?.vibration_limit_mm, range)]) });
  await draw(byId("frequency-chart"), { x, ...fromZero("Frequency, Hz", [
    timeTrace("Natural frequency", natural, STYLES.resonance),
    curves && timeTrace("Safe rotation", natural, STYLES.safe, (hz) => hz * curves.safety_factor),
    timeTrace("Rotation", series("rpm"), STYLES.value, rpmToHz)]) });
}

/** Start the charts of the unwinder at the path `base`. Returns the function that takes a state. */
export function liveCharts(base, first, onCurves) {
  state = first;
  const redraw = loader(byId("trends"), async () => {}, drawAll);
  const trendOf = (seconds, points) => get(`${base}/trend`, { from: instant(now() - seconds * 1000), to: instant(now()), points });
  const loadRecent = loader(byId("trends"), () => trendOf(windowS, 600), (trend) => { recent = trend; });
  const loadEarlier = () => trendOf(LONGEST_ROLL_S, 1200).then((trend) => { earlier = trend; }, () => {});

  let asked = {};
  const fetchCurves = () => get(`${base}/curves`).catch((error) => {
    asked = {};
    if (error.status === 409) byId("key-chart").hidden = true; // those drawn are of another roll
    throw error;
  });
  const loadCurves = loader(byId("key-chart"), fetchCurves, (answer) => {
    byId("key-chart").hidden = false;
    onCurves((curves = answer));
  });
  const keepCurves = () => {
    const { core, paper, roll_width_mm: width, caliper_um: caliper, lowest_safe_speed_m_s: lowest } = state;
    const scale = state.chuck_factor / state.configured_chuck_factor;
    const key = JSON.stringify([core, paper, width, caliper?.toFixed(0), lowest?.toFixed(1), scale.toFixed(2)]);
    if (key === asked.key && Date.now() - asked.at < 30_000) return null;
    asked = { key, at: Date.now() };
    return loadCurves();
  };
  repeat(10, loadRecent);
  repeat(120, loadEarlier);
  repeat(1, async () => { await keepCurves(); await redraw(); });
  choices(byId("window"), WINDOWS, windowS, (seconds) => { windowS = seconds; loadRecent().then(redraw); });
  choices(byId("reach"), [["Follow", false], ["Whole roll", true]], showsAll, (all) => { showsAll = all; redraw(); });

  return (next) => {
    state = next;
    const time = Date.parse(next.ts);
    if (!time || time === live.at(-1)?.time) return;
    live = [...live.filter((each) => each.time < time).slice(-MOST_LIVE), { ...next, time }];
  };
}
