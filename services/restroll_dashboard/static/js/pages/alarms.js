import { act, showAlarms } from "../alarm-list.js";
import { may } from "../api.js";
import { ask, textField } from "../dialog.js";
import { byId, notify, setText } from "../dom.js";
import { count } from "../format.js";
import { latest, onLoss, onState } from "../live.js";
import { isAnnunciated, isUnanswered } from "../severity.js";

const NOT_KNOWN = "Without a live feed it is not known whether there are alarms.";

onState(({ alarms, problem }) => {
  const [current, silenced] = [alarms.filter(isAnnunciated), alarms.filter((alarm) => !isAnnunciated(alarm))];
  showAlarms(byId("current"), current);
  showAlarms(byId("silenced"), silenced);
  byId("calm").hidden = current.length > 0;
  setText(byId("calm"), problem ? NOT_KNOWN : "No alarm needs attention. The journal has the past ones.");
  byId("silenced-heading").hidden = silenced.length === 0;
  byId("acknowledge-all").hidden = current.filter(isUnanswered).length < 2;
});

onLoss(() => setText(byId("calm"), NOT_KNOWN));

byId("acknowledge-all").disabled = !may("operator");
byId("acknowledge-all").addEventListener("click", () => {
  const seen = latest.alarms.filter(isUnanswered);
  // One that has come, or got worse, since the button was pressed has not been seen.
  const isAsSeen = (alarm) => latest.alarms.some((now) =>
    now.id === alarm.id && isUnanswered(now) && now.severity === alarm.severity && now.announced === alarm.announced);
  ask({
    title: `Acknowledge ${count(seen.length, "alarm")}`,
    text: "This says that you have seen them. No speed limit changes.",
    fields: textField("comment", "Comment (optional)", false),
    confirm: "Acknowledge",
    action: async ({ comment }) => {
      let done = 0;
      for (const alarm of seen) {
        if (!isAsSeen(alarm)) continue;
        await act(alarm, "ack", { comment: comment.trim() || null });
        done += 1;
      }
      notify(`${count(done, "alarm")} acknowledged.`);
    },
  });
});
