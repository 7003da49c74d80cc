// The what-if panel of templates/what_if.html.

import { onSubmit, post } from "./api.js";
import { STYLES } from "./charts.js";
import { byId, download, fill, table } from "./dom.js";
import * as format from "./format.js";
import { alarmLane, drawLanes, fromZero, speedLane, timeTrace } from "./lanes.js";

function changes({ safety_factor: safety, chuck_factor: chuck, core, ignore_vibration: ignore }) {
  if (!(safety || chuck || core || ignore)) throw new Error("Give another safety factor, chuck factor or core.");
  return {
    ...(safety && { safety_factor: Number(safety) }),
    ...(chuck && { chuck_factor: Number(chuck) }),
    ...(core && { core }),
    ignore_vibration: Boolean(ignore),
  };
}

const kindsOf = ({ recorded, what_if: other }) => Object.keys({ ...recorded.raised, ...other.raised });

function comparison(answer) {
  const { recorded, what_if: other } = answer;
  const raised = (kind) => (run) => {
    const first = run.alarms.find((alarm) => alarm.kind === kind);
    return first ? `${format.count(run.raised[kind], "time")}, from ${format.clock(first.started)}` : "Not raised";
  };
  const rows = [
    ["Lowest limit", (run) => format.limit(run.lowest_limit_m_s)],
    ["Highest frequency ratio", (run) => format.number(run.peak_frequency_ratio, 3)],
    ...kindsOf(answer).map((kind) => [format.words(kind), raised(kind)]),
  ];
  return table([["Figure", ([name]) => name], ["Recorded", ([, of]) => of(recorded)], ["What-if", ([, of]) => of(other)]], rows);
}

function show(answer) {
  const { recorded, what_if: other } = answer;
  const range = [answer.from, answer.to].map(Date.parse);
  const trace = (name, run, key, style) => timeTrace(name, run.series[key], style, format.inSpeedUnit);
  byId("what-if-result").hidden = false;
  fill(byId("what-if-caveat"), answer.caveat, answer.truncated && " Only the beginning of this long incident was replayed.");
  fill(byId("what-if-figures"), comparison(answer));
  return drawLanes(byId("what-if-charts"), [
    speedLane([
      trace("Recorded speed", recorded, "web_speed_m_s", STYLES.value),
      trace("Recorded limit", recorded, "speed_limit_m_s", STYLES.limit),
      trace("What-if limit", other, "speed_limit_m_s", STYLES.other),
    ], []),
    fromZero("Rotation over natural frequency", [
      timeTrace("Recorded", recorded.series.frequency_ratio, STYLES.value),
      timeTrace("What-if", other.series.frequency_ratio, STYLES.other),
    ]),
    alarmLane(kindsOf(answer).flatMap((kind) => [["Recorded: ", recorded], ["What-if: ", other]]
      .map(([prefix, run]) => [prefix, run.alarms.filter((alarm) => alarm.kind === kind)])), range),
  ], range);
}

/** `subject` gives what to replay: an incident, or an unwinder and a range. */
export function offerWhatIf(subject) {
  let answer;
  onSubmit(byId("what-if"), async (values) => {
    byId("what-if-result").hidden = true;
    answer = null;
    answer = await post("/what-if", { ...subject(), ...changes(values) });
    await show(answer);
  });
  format.onSpeedUnit(() => answer && show(answer));
  byId("what-if-export").addEventListener("click", () =>
    download(`what-if-${answer.incident ?? answer.press}.json`, JSON.stringify(answer, null, 1), "application/json"));
}
