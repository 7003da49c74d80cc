// Live alarms with what can be done about each.

import { address, may, post, unwinderPath } from "./api.js";
import { ask, textField } from "./dialog.js";
import { h, notify, reconcile, render, setAttribute } from "./dom.js";
import { dateTime, instant, message, place, speedUnit, words } from "./format.js";
import { latest } from "./live.js";
import { alarmMark, isAnnunciated, isStanding, isUnanswered, isWorse, worstFirst } from "./severity.js";
import { alarmState } from "./wording.js";

const SHELVES = [["10 minutes", 600], ["1 hour", 3600], ["8 hours", 28_800], ["24 hours", 86_400]];

export const act = (alarm, verb, body) => post(`/alarms/${encodeURIComponent(alarm.id)}/${verb}`, body);

const severityNow = ({ id }) => latest.alarms.find((alarm) => alarm.id === id)?.severity;
const comment = () => textField("comment", "Comment (optional)", false);
const reason = () => textField("reason", "Reason", true);
const withComment = (values) => ({ comment: values.comment.trim() || null });
const shelf = () => h("label", {}, h("span", {}, "For"),
  h("select", { name: "duration_s" }, SHELVES.map(([label, value]) => h("option", { value }, label))));

const ACTIONS = [
  {
    label: "Acknowledge", verb: "ack", role: "operator", done: "acknowledged", isPrimary: true,
    when: isUnanswered, fields: comment, body: withComment,
    text: "This says that you have seen it. The speed limit does not change.",
  },
  {
    label: "Shelve", verb: "shelve", role: "operator", done: "shelved",
    when: isAnnunciated, fields: () => [reason(), shelf()],
    body: (values) => ({ reason: values.reason, duration_s: Number(values.duration_s) }),
    text: "It stays silent for this time, unless it gets worse. The speed limit does not change.",
  },
  {
    label: "Unshelve", verb: "unshelve", role: "operator", done: "taken off the shelf",
    when: ({ state }) => state === "shelved", fields: comment, body: withComment,
  },
  {
    label: "Out of service", verb: "out-of-service", role: "engineer", done: "out of service",
    when: ({ state }) => state !== "out_of_service", fields: reason, body: (values) => values,
    text: "It stays silent, even if it gets worse, until it is returned to service. The speed limit does not change.",
  },
  {
    label: "Return to service", verb: "return-to-service", role: "engineer", done: "back in service",
    when: ({ state }) => state === "out_of_service", fields: comment, body: withComment,
  },
];

function button(alarm, { label, verb, role, done, isPrimary, fields, body, text }) {
  const name = `${words(alarm.kind)} at ${place(alarm)}`;
  const open = () => {
    let seen = severityNow(alarm);
    const action = async (values) => {
      const [before, now] = [seen, (seen = severityNow(alarm))];
      if (isWorse(now, before)) throw new Error(`The alarm has become ${now} meanwhile. Confirm again to go on.`);
      await act(alarm, verb, body(values));
      notify(`${name}: ${done}.`);
    };
    ask({ title: `${label}: ${name}`, text, fields: fields(), confirm: label, action });
  };
  return h("button", {
    type: "button",
    class: isPrimary && "primary",
    disabled: !may(role),
    title: !may(role) && `This needs the ${role} role`,
    onclick: open,
  }, label);
}

function description(alarm) {
  const { press, unwinder, kind, user, comment: said, shelved_until: until } = alarm;
  const incident = address("/incidents", { press, unwinder, kind, around: instant(Date.parse(alarm.ts) || 0) });
  return [
    h("div", { class: "row" },
      alarmMark(alarm),
      h("h3", {}, words(kind)),
      press ? h("a", { href: unwinderPath(press, unwinder) }, place(alarm)) : h("span", {}, place(alarm)),
      h("span", { class: "state" }, alarmState(alarm.state))),
    h("p", {}, message(alarm.message)),
    h("small", {}, [
      dateTime(alarm.announced ?? alarm.ts),
      until && `shelved until ${dateTime(until)}`,
      !isAnnunciated(alarm) && (alarm.active ? "the condition holds" : "the condition has gone"),
      user && (said ? `${user}: ${said}` : `by ${user}`),
      press && alarm.severity !== "advisory" && h("a", { href: incident }, "Open incident"), // an advisory starts none
    ].filter(Boolean).flatMap((part, index) => (index ? [" · ", part] : [part]))),
  ];
}

/** Keep a <ul> in step with the alarms. Buttons are rebuilt only when the choice of them changes. */
export function showAlarms(list, alarms) {
  const create = () => h("li", { class: "alarm", tabindex: -1 }, h("div", { class: "what live" }), h("div", { class: "row" }));
  reconcile(list, worstFirst(alarms), (alarm) => alarm.id, create, (item, alarm) => {
    const hadFocus = item.contains(document.activeElement);
    const offered = ACTIONS.filter(({ when }) => when(alarm));
    setAttribute(item, "data-state", alarm.state);
    setAttribute(item, "data-severity", isStanding(alarm) ? alarm.severity : null);
    render(item.firstChild, [alarm, speedUnit], () => description(alarm));
    render(item.lastChild, offered.map(({ verb }) => verb), () => offered.map((each) => button(alarm, each)));
    if (hadFocus && !item.contains(document.activeElement)) item.focus({ preventScroll: true });
  });
}
