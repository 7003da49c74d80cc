import { address, get, loader, unwinderPath } from "../api.js";
import { envelope, episodes, rpmToHz } from "../buckets.js";
import { STYLES } from "../charts.js";
import { byId, choices, setText } from "../dom.js";
import * as format from "../format.js";
import { alarmLane, drawLanes, fromZero, speedLane, timeTrace } from "../lanes.js";
import { linkedToAddress } from "../search.js";
import { offerWhatIf } from "../what-if.js";

const PRESETS = [["15 min", 900], ["1 h", 3600], ["8 h", 28_800], ["24 h", 86_400], ["7 d", 604_800], ["30 d", 2_592_000], ["All", 0]];
const [EARLIEST, LATEST] = [Date.UTC(1970, 0, 3), Date.UTC(2199, 11, 1)];
const form = byId("filters");
const read = linkedToAddress(form);
let shown;

function subject() {
  const { unwinder: name, from, to } = read();
  const [press, unwinder] = name.split("/");
  return { press, unwinder, from, to };
}

function setFields(range) {
  // The fields hold whole seconds, and never less than one.
  const from = Math.floor(Math.max(range[0], EARLIEST) / 1000) * 1000;
  const to = Math.max(Math.ceil(Math.min(range[1], LATEST) / 1000) * 1000, from + 1000);
  form.elements.from.value = format.wallTime(from).slice(0, 19);
  form.elements.to.value = format.wallTime(to).slice(0, 19);
}

function drawAll() {
  const { trend, range } = shown;
  const trace = (name, key, style, convert) => timeTrace(name, envelope(trend, key), style, convert);
  return drawLanes(byId("charts"), [
    speedLane([
      trace("Limit", "speed_limit_m_s", STYLES.limit, format.inSpeedUnit),
      trace("Speed", "web_speed_m_s", STYLES.value, format.inSpeedUnit),
    ], []),
    fromZero("Vibration, mm", [trace("Vibration", "vibration_mm", STYLES.value)]),
    fromZero("Frequency, Hz", [
      trace("Natural frequency", "natural_frequency_hz", STYLES.resonance), trace("Rotation", "rpm", STYLES.value, rpmToHz)]),
    fromZero("Diameter, mm", [trace("Diameter", "diameter_mm", STYLES.value)]),
    alarmLane([["", episodes(trend)]], range),
  ], range, goTo);
}

function show({ trend, asked }) {
  const { press, unwinder, from, to } = asked;
  const isEmpty = trend.ts.length === 0;
  const extent = isEmpty ? [Date.now() - 3_600_000, Date.now()] : [Date.parse(trend.ts[0]), Date.parse(trend.ts.at(-1)) + trend.width_s * 1000];
  shown = { trend, range: [from ? Date.parse(from) : extent[0], to ? Date.parse(to) : extent[1]] };
  byId("export").href = address(`/api/v1${unwinderPath(press, unwinder)}/samples`, { from, to, format: "csv" });
  byId("nothing").hidden = !isEmpty;
  byId("charts").hidden = isEmpty;
  const samples = format.count(trend.samples.reduce((sum, each) => sum + each, 0), "sample");
  const width = trend.width_s < 1 ? `${trend.width_s} s` : format.duration(trend.width_s);
  setText(byId("resolution"), isEmpty ? "" : `${samples}; the lowest and highest value of each ${width}`);
  return isEmpty || drawAll();
}

const load = loader(byId("charts"), async () => {
  const asked = subject();
  const { press, unwinder, from, to } = asked;
  return { asked, trend: await get(`${unwinderPath(press, unwinder)}/trend`, { from, to, points: Math.min(innerWidth, 1500) }) };
}, show);

function goTo(range) {
  pressPreset(null);
  setFields(range);
  load();
}

function choosePreset(seconds) {
  if (seconds) setFields([Date.now() - seconds * 1000, Date.now()]);
  else form.elements.from.value = form.elements.to.value = "";
  load();
}

const isGiven = Boolean(form.elements.from.value || form.elements.to.value);
const pressPreset = choices(byId("presets"), PRESETS, isGiven ? null : PRESETS[0][1], choosePreset);

// New ends, in lengths of the present range from its start.
for (const [id, ends] of Object.entries({ earlier: [-0.5, 0.5], later: [0.5, 1.5], closer: [0.25, 0.75], wider: [-0.5, 1.5] })) {
  byId(id).addEventListener("click", () =>
    shown && goTo(ends.map((share) => shown.range[0] + share * (shown.range[1] - shown.range[0]))));
}
form.addEventListener("submit", (event) => {
  event.preventDefault();
  pressPreset(null);
  load();
});
form.elements.unwinder.addEventListener("change", () => load());
format.onSpeedUnit(() => shown?.trend.ts.length && drawAll());
offerWhatIf(() => {
  if (!shown) throw new Error("Show a range first.");
  return { ...subject(), from: format.instant(shown.range[0]), to: format.instant(shown.range[1]) };
});
if (isGiven) load();
else choosePreset(PRESETS[0][1]);
