import { showAlarms } from "../alarm-list.js";
import { unwinderPath } from "../api.js";
import { byId, h, reconcile, render, setAttribute, setFields, setText } from "../dom.js";
import * as format from "../format.js";
import { setGauge } from "../gauge.js";
import { latest, onState } from "../live.js";
import { alarmMark, isAnnunciated, isStanding, worstFirst } from "../severity.js";
import { STATUSES, alarmState, limitReason } from "../wording.js";

const MANY = 12; // presses, beyond which the cards are small
const MOST_ALARMS = 3;
const OVER = 1.03; // of the limit; a press that obeys trails a falling limit by less
const SCALE = 1.12; // of the top speed
const filters = byId("filters");

function groupBy(items, key) {
  const groups = new Map();
  for (const item of items) groups.set(item[key], [...(groups.get(item[key]) ?? []), item]);
  return groups;
}

function showFigures(card, press) {
  const { web_speed_m_s: speed, speed_limit_m_s: limit } = press;
  const speedText = format.bareSpeedUnder(speed, limit);
  const isOver = press.status === "running" && limit != null && speed > OVER * limit;
  card.querySelector(".status").classList.toggle("over", press.is_watched && isOver);
  setFields(card, {
    name: press.press,
    status: !press.is_watched ? "Not monitored" : isOver ? "Over the limit" : STATUSES[press.status],
    speed: speedText,
    limit: format.bareLimit(limit),
    unit: format.speedUnit,
    margin: format.percent(press.margin),
    splice: format.duration(press.time_to_splice_s),
    frequency: format.number(press.natural_frequency_hz, 2, "Hz"),
    safe: format.exactSpeed(press.safe_speed_m_s),
  });
  setAttribute(card.querySelector("h2 a"), "href", unwinderPath(press.press, press.unwinder));
  card.querySelector(".live").classList.toggle("stale", !press.is_watched || press.status === "no_data");
  setGauge(card.querySelector(".gauge"), {
    value: speed,
    limit,
    most: press.max_speed_m_s * SCALE,
    label: `Limit: ${limitReason(press.limit_reason)}`,
    text: `Speed ${format.withUnit(speedText)} of ${format.limit(limit)}`,
  });
}

function showWorst(card, press, alarms) {
  const shown = worstFirst(alarms.filter(isAnnunciated));
  const [worst] = shown;
  const silenced = alarms.filter((alarm) => alarm.active && !isAnnunciated(alarm)).length;
  const calm = !press.is_watched ? "Alarms are not known" : silenced ? `${format.count(silenced, "alarm")} silenced` : "No alarms";
  setAttribute(card, "data-severity", worst && isStanding(worst) ? worst.severity : null);
  render(card.querySelector(".worst"), [worst, shown.length, calm], () => worst ? [
    alarmMark(worst),
    h("b", {}, format.words(worst.kind)),
    h("small", {}, [alarmState(worst.state), `unwinder ${worst.unwinder}`, shown.length > 1 && `${shown.length - 1} more`]
      .filter(Boolean).join(" · ")),
  ] : calm);
}

function showArms(card, arms) {
  const create = (arm) =>
    h("li", {}, h("a", { href: unwinderPath(arm.press, arm.unwinder) }, h("b", {}, arm.unwinder), " ", h("span")));
  reconcile(card.querySelector(".arms"), arms, (arm) => arm.unwinder, create, (item, arm) => {
    const paper = arm.status === "running" && arm.rest_paper_mm != null;
    setText(item.querySelector("span"),
      paper ? `${format.number(arm.rest_paper_mm, 0, "mm")} of paper` : STATUSES[arm.status]);
  });
}

function show({ presses, unwinders, alarms }) {
  const [armsOf, alarmsOf] = [groupBy(unwinders, "press"), groupBy(alarms, "press")];
  const needsLook = (press) => press.status === "no_data" || alarmsOf.get(press.press)?.some(isAnnunciated);
  const sought = filters.elements.press.value.trim().toLowerCase();
  const shown = presses.filter((press) =>
    press.press.toLowerCase().includes(sought) && (!filters.elements.abnormal.checked || needsLook(press)));
  const create = () => byId("card").content.firstElementChild.cloneNode(true);
  reconcile(byId("presses"), shown, (press) => press.press, create, (card, press) => {
    showFigures(card, press);
    showWorst(card, press, alarmsOf.get(press.press) ?? []);
    showArms(card, armsOf.get(press.press) ?? []);
  });
  byId("presses").classList.toggle("many", presses.length > MANY);
  const worst = presses.length > MANY ? [] : worstFirst(alarms.filter(isAnnunciated)).slice(0, MOST_ALARMS);
  showAlarms(byId("alarms"), worst);
  byId("alarms-heading").hidden = worst.length === 0;
  byId("no-match").hidden = shown.length > 0;
  byId("no-data").hidden = unwinders.some((arm) => arm.ts);
  const running = presses.filter((press) => press.status === "running").length;
  setText(byId("summary"), `${running} of ${presses.length} running`);
}

const showAgain = () => latest && show(latest);
onState(show);
format.onSpeedUnit(showAgain);
filters.addEventListener("input", showAgain);
filters.addEventListener("submit", (event) => event.preventDefault());
