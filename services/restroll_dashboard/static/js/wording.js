// The service's codes in people's words.

import { words } from "./format.js";

const REASONS = {
  top_speed: "top speed",
  braking_curve: "braking curve",
  soft_chuck: "soft chuck",
  vibration: "high vibration",
  no_data: "no data",
};

const STATES = { returned_unacknowledged: "Cleared, unacknowledged", suppressed: "Suppressed: arm idle" };

export const limitReason = (reason) => REASONS[reason] ?? reason?.replaceAll("_", " ") ?? "";

export const alarmState = (state) => STATES[state] ?? words(state);

export const STATUSES = {
  running: "Running",
  idle: "Idle",
  doubtful: "Doubtful data",
  late: "Late data",
  no_data: "No data",
};
