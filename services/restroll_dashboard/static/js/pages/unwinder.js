import { showAlarms } from "../alarm-list.js";
import { onSubmit, post, unwinderPath } from "../api.js";
import { byId, notify, setFields, setText } from "../dom.js";
import * as format from "../format.js";
import { setGauge } from "../gauge.js";
import { latest, onState } from "../live.js";
import { isStanding } from "../severity.js";
import { followRolls, withDoubt } from "../unwinder-rolls.js";
import { liveCharts } from "../unwinder-trends.js";
import { STATUSES, limitReason } from "../wording.js";

const page = byId("unwinder");
const names = { ...page.dataset };
const base = unwinderPath(names.press, names.unwinder);
const form = byId("roll");
const isOurs = ({ press, unwinder }) => press === names.press && unwinder === names.unwinder;
let curves, chartState;

function showGauges(state, press, alarms) {
  const severity = (kind) => alarms.find((alarm) => alarm.kind === kind && isStanding(alarm))?.severity;
  const { web_speed_m_s: speed, frequency_ratio: ratio, vibration_mm: vibration } = state;
  const limit = press.speed_limit_m_s;
  const by = press.limited_by && press.limited_by !== names.unwinder ? ` of ${press.limited_by}` : "";
  const texts = {
    speed: format.withUnit(format.bareSpeedUnder(speed, limit)),
    ratio: format.number(ratio, 2),
    vibration: format.number(vibration, 2, "mm"),
  };
  setFields(page, texts);
  const gauge = (name, settings) => setGauge(byId(`${name}-gauge`).firstElementChild, { text: texts[name], ...settings });
  gauge("speed", {
    value: speed, limit, most: 1.12 * press.max_speed_m_s,
    label: `Limit ${format.limit(limit)}: ${limitReason(press.limit_reason)}${by}`,
  });
  gauge("ratio", {
    value: ratio, limit: curves?.safety_factor, most: 1, severity: severity("near_resonance"),
    label: `Safe to ${format.number(curves?.safety_factor, 2)}; resonance at 1`,
  });
  gauge("vibration", {
    value: vibration, limit: curves?.vibration_limit_mm, most: 1.25 * (curves?.vibration_limit_mm ?? Infinity),
    severity: severity("vibration_high"), label: `Limit ${format.number(curves?.vibration_limit_mm, 1, "mm")}`,
  });
}

function learning(state) {
  if (state.status === "no_data") return "Without data nothing is learned.";
  if (!state.learning) return "Learning is off: no vibration reading arrives. The limit rests on the configured chuck factor alone.";
  if (state.status === "idle") return "Learning goes on when the arm runs.";
  if (state.chuck_factor < state.configured_chuck_factor) return "Vibration shows a softer chuck than configured, so the lower factor is in force.";
  return state.learned_chuck_factor == null
    ? "Learning is on. An estimate comes as the roll gets closer to resonance."
    : "Learning is on. A learned factor only ever lowers the one in force.";
}

function showFigures(state, press) {
  const toLimit = state.time_to_limit_s;
  const isForecast = state.status === "running" && state.time_to_splice_s != null;
  setFields(page, {
    status: press.is_watched ? STATUSES[state.status] : "Not monitored",
    sampled: state.ts ? `last sample ${format.dateTime(state.ts)}` : "",
    paper: format.number(state.rest_paper_mm, 1, "mm"),
    diameter: format.number(state.diameter_mm, 1, "mm"),
    splice: format.duration(state.time_to_splice_s),
    toLimit: toLimit === 0 ? "Now" : toLimit == null && isForecast ? "Not at this speed" : format.duration(toLimit),
    safe: format.limit(state.safe_speed_m_s) + (state.in_validated_range === false ? " *" : ""),
    lowest: format.limit(state.lowest_safe_speed_m_s),
    natural: format.number(state.natural_frequency_hz, 1, "Hz"),
    caliper: format.number(state.caliper_um, 0, "µm"),
    configured: format.number(state.configured_chuck_factor, 2),
    learned: withDoubt(state.learned_chuck_factor, state.chuck_factor_uncertainty),
    inForce: format.number(state.chuck_factor, 2),
    learning: learning(state),
    roll: state.roll_id ?? "No id given",
  });
  byId("not-validated").style.visibility = state.in_validated_range === false ? "" : "hidden";
  byId("never-heard").hidden = Boolean(state.ts);
}

/** The form shows the roll in force until someone starts to change it. */
function showRoll(state) {
  if (form.dataset.isEdited || !state.core) return;
  for (const name of ["roll_id", "core", "paper", "roll_width_mm"]) {
    const value = String(state[name] ?? "");
    if (form.elements[name].value !== value) form.elements[name].value = value;
  }
}

function show({ presses, unwinders, alarms }) {
  const state = unwinders.find(isOurs);
  const press = presses.find((each) => each.press === names.press);
  const isStale = !state || !press?.is_watched || state.status === "no_data";
  for (const node of page.querySelectorAll(".sampled")) node.classList.toggle("stale", isStale);
  if (!state || !press) return setText(page.querySelector("[data-field=status]"), "No longer configured");
  const own = alarms.filter(isOurs);
  showAlarms(byId("alarms"), own.filter((alarm) => alarm.active));
  showGauges(state, press, own);
  showFigures(state, press);
  showRoll(state);
  chartState ??= liveCharts(base, state, (answer) => { curves = answer; show(latest); });
  chartState(state);
}

form.addEventListener("input", () => { form.dataset.isEdited = true; });
onSubmit(form, async ({ roll_id: id, core, paper, roll_width_mm: width }) => {
  await post(`${base}/roll`, { roll_id: id.trim() || null, core, paper, roll_width_mm: Number(width) });
  delete form.dataset.isEdited;
  notify("The roll is set.");
});

onState(show);
format.onSpeedUnit(() => latest && show(latest));
followRolls(base, names);
