// Which alarm matters most, and how a severity looks.

import { h } from "./dom.js";
import { words } from "./format.js";

const SEVERITIES = ["none", "advisory", "warning", "critical"];

export const isUnanswered = ({ state }) => state === "unacknowledged" || state === "returned_unacknowledged";

/** Whether it claims attention; a shelved, suppressed or out-of-service alarm does not. */
export const isAnnunciated = (alarm) => isUnanswered(alarm) || alarm.state === "acknowledged";

export const isWorse = (severity, than) => SEVERITIES.indexOf(severity) > SEVERITIES.indexOf(than);

export const isStanding = (alarm) => alarm.active && isAnnunciated(alarm);

/** Those that hold first, then by severity, the unanswered before the answered, newest first. */
export function worstFirst(alarms) {
  const rank = (alarm) => alarm.active * 100 + SEVERITIES.indexOf(alarm.severity) * 10 + isUnanswered(alarm);
  const time = (alarm) => alarm.announced ?? alarm.ts;
  return [...alarms].sort((a, b) => rank(b) - rank(a) || time(b).localeCompare(time(a)) || a.id.localeCompare(b.id));
}

/** Shape and word. It is grey for what is over, and blinks for what waits for an answer. */
export function severityMark(severity, { past = false, unanswered = false } = {}) {
  if (SEVERITIES.indexOf(severity) < 1) return null;
  const classes = ["severity", past && "past", unanswered && "unanswered"].filter(Boolean).join(" ");
  return h("span", { class: classes, "data-severity": severity }, words(severity));
}

export const alarmMark = (alarm) =>
  severityMark(alarm.severity, { past: !isStanding(alarm), unanswered: alarm.state === "unacknowledged" });
