import { get, loader, repeat } from "../api.js";
import { STYLES, draw } from "../charts.js";
import { byId, facts, fill, h, table } from "../dom.js";
import { count, dateTime, duration, instant, number, percent, place, wallTime, words } from "../format.js";
import { level, timeAxis } from "../lanes.js";
import { linkedToAddress } from "../search.js";

const FLOOD_OVER = 10;
const read = linkedToAddress(byId("filters"));
const ALARM = [["Where", place], ["Alarm", (alarm) => words(alarm.kind)]];

function share(alarm, most) {
  const bar = h("span", { class: "bar" });
  bar.style.setProperty("--share", `${(alarm.share / most) * 100}%`);
  return h("span", { class: "share" }, percent(alarm.share), h("span", {}, bar));
}

function drawRate({ from, to, rate }) {
  const step = rate.step_s * 1000;
  const range = [Math.floor(Date.parse(from) / step) * step, Math.ceil(Date.parse(to) / step) * step];
  const bars = {
    name: rate.step_s > 600 ? `Busiest 10 minutes of each ${duration(rate.step_s)}` : "Announced",
    style: { ...STYLES.value, width: 8 },
    x: rate.series.map(({ ts }) => wallTime(ts)),
    y: rate.series.map((each) => each.per_10_min),
    more: { type: "bar", width: step, offset: 0, marker: { color: STYLES.value.color } },
  };
  return draw(byId("rate"), {
    title: "Alarms per 10 minutes",
    traces: [bars, level("Flood", FLOOD_OVER, range)],
    x: timeAxis(range),
    y: { range: [0, 1.15 * Math.max(FLOOD_OVER, ...bars.y)] },
  });
}

function show(figures) {
  const { rate, floods, time_to_acknowledge: answers } = figures;
  fill(byId("figures"), facts([
    ["Announced", String(figures.announced)],
    ["Mean per 10 minutes", number(rate.mean_per_10_min, 2), "About 1 is manageable"],
    ["Peak per 10 minutes", String(rate.peak_per_10_min), `Over ${FLOOD_OVER} is a flood`],
    ["Floods", String(floods.count), `${number((floods.share_of_time ?? 0) * 100, 1, "%")} of the time`],
    ["Time to acknowledge", duration(answers.median_s), answers.count ? `Median of ${answers.count}; longest ${duration(answers.longest_s)}` : "None acknowledged"],
    ["Still waiting", count(answers.waiting, "alarm")],
  ]));
  const list = (id, columns, rows, whenEmpty) => fill(byId(id), table(columns, rows, whenEmpty));
  list("top-ten", [...ALARM, ["Times", (alarm) => alarm.count, "number"], ["Share", (alarm) => share(alarm, figures.top_ten[0].share)]],
    figures.top_ten, "No alarm was announced. Choose a longer period to see more.");
  list("chattering", [...ALARM, ["Most in a minute", (alarm) => alarm.most_in_a_minute, "number"]],
    figures.chattering, "No alarm chattered.");
  list("stale", [...ALARM, ["Since", (alarm) => dateTime(alarm.since)],
    ["For", (alarm) => duration(alarm.duration_s) + (alarm.standing ? ", and goes on" : "")]],
  figures.stale, "No alarm went stale.");
  list("floods", [["From", (flood) => dateTime(flood.started)], ["To", (flood) => dateTime(flood.ended)],
    ["Alarms", (flood) => flood.alarms, "number"]], floods.latest, "There was no flood.");
  return drawRate(figures);
}

const load = loader(byId("summary"), () => {
  const { hours, press } = read();
  return get("/alarms/performance", { press, from: instant(Date.now() - (Number(hours) || 24) * 3_600_000) });
}, show);
byId("filters").addEventListener("change", () => load());
repeat(60, load);
