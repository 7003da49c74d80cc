// What every page has: the clock, the unit, the state of the feed and the worst alarm.

import { may, send } from "./api.js";
import { byId, h, notify, render, setAttribute, setText } from "./dom.js";
import { clock, message, place, setSpeedUnit, speedUnit, words } from "./format.js";
import { onLoss, onState } from "./live.js";
import { alarmMark, isAnnunciated, isUnanswered, worstFirst } from "./severity.js";

const title = document.title;
const line = byId("alarm-line");
line.classList.add("live");

function showFeed(problem, isLost) {
  byId("feed-problem").hidden = !problem;
  setText(byId("feed-problem"), problem ?? "");
  document.body.classList.toggle("feed-lost", isLost);
}

function showAlarms(alarms, problem) {
  const shown = worstFirst(alarms.filter(isAnnunciated));
  const [worst] = shown;
  const waiting = shown.filter(isUnanswered).length;
  const hidden = alarms.filter((alarm) => alarm.active && !isAnnunciated(alarm)).length;
  const tally = [waiting && `${waiting} unacknowledged`, hidden && `${hidden} silenced`].filter(Boolean).join(" · ");
  const calm = problem ? "Alarms may be missing" : "No alarms";
  setAttribute(line, "data-severity", worst?.active ? worst.severity : null);
  render(line, [worst, tally, calm, speedUnit], () => [
    worst && alarmMark(worst),
    h("span", { class: "text" }, worst
      ? [h("b", {}, `${place(worst)}: ${words(worst.kind)}${worst.active ? "" : ", cleared"}. `), message(worst.message)]
      : calm),
    tally && h("span", { class: "tally", "data-short": waiting || null }, h("span", {}, tally)),
  ]);
  const newest = shown.find((alarm) => alarm.state === "unacknowledged");
  setText(byId("announcer"), newest ? `${words(newest.severity)}: ${words(newest.kind)} at ${place(newest)}` : "");
  document.title = waiting ? `(${waiting}) ${title}` : title;
}

onState(({ problem, presses, alarms }) => {
  showFeed(problem, presses.every((press) => !press.is_watched));
  document.body.classList.remove("offline");
  showAlarms(alarms, problem);
});

onLoss((problem) => {
  showFeed(problem, true);
  document.body.classList.add("offline");
  if (!line.dataset.severity) render(line, null, () => "Alarms are not known");
  document.title = problem ? `No connection · ${title}` : title;
});

const tick = () => setText(byId("clock"), clock(Date.now()));
tick();
setInterval(tick, 500);
setText(byId("zone"), `Times are local (${Intl.DateTimeFormat().resolvedOptions().timeZone}) ·`);

byId("speed-unit").value = speedUnit;
byId("speed-unit").addEventListener("change", (event) => setSpeedUnit(event.target.value));

byId("sign-out")?.addEventListener("click", () =>
  send("/logout", {}).then(() => location.assign("/login"), (error) => notify(error.message)));

for (const fieldset of document.querySelectorAll("fieldset[data-needs]")) {
  if (may(fieldset.dataset.needs)) continue;
  fieldset.disabled = true;
  fieldset.before(h("p", { class: "remark" }, `This needs the ${fieldset.dataset.needs} role.`));
}
