// The columns of journal entries, for the journal and for an incident's timeline.

import { h } from "./dom.js";
import { message, words } from "./format.js";
import { severityMark } from "./severity.js";

const isOnset = ({ action }) => action === "raised" || action === "worsened";

export const ENTRY_COLUMNS = [
  ["Event", (entry) => h("b", {}, words(entry.action))],
  ["Subject", (entry) => words(entry.kind), "whole"],
  ["Severity", (entry) => severityMark(entry.severity, { past: !isOnset(entry) })],
  ["Message", (entry) => message(entry.message), "text"],
  ["By", ({ user, comment }) => [user, comment].filter(Boolean).join(": ") || null, "text"],
];
