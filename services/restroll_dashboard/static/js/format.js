// Quantities and times as people read them: the chosen unit of speed, and the browser's zone.

export const UNKNOWN = "–";

// How many of each make 1 m/s, and the decimals that it is shown with.
const SPEED_UNITS = { "m/s": [1, 1], "m/min": [60, 0], "ft/min": [60 / 0.3048, 0] };
const STORED_AS = "restroll.speed-unit";

function storedUnit() {
  try {
    return localStorage.getItem(STORED_AS);
  } catch {
    return null; // a kiosk's browser may forbid storage
  }
}

export let speedUnit = [storedUnit(), document.body.dataset.speedUnit].find((unit) => unit in SPEED_UNITS);

export function setSpeedUnit(unit) {
  speedUnit = unit;
  dispatchEvent(new Event("speedunit"));
  try {
    localStorage.setItem(STORED_AS, unit);
  } catch {
    // The choice then lasts for this page.
  }
}

export const onSpeedUnit = (listener) => addEventListener("speedunit", () => listener());

export const inSpeedUnit = (speed) => (speed == null ? null : speed * SPEED_UNITS[speedUnit][0]);

export function number(value, decimals, unit = "") {
  if (!Number.isFinite(value)) return UNKNOWN;
  const text = Math.abs(value) < 1e9 ? value.toFixed(decimals) : value.toExponential(1);
  return unit ? `${text}\u00a0${unit}` : text;
}

export const bareSpeed = (speed) => number(inSpeedUnit(speed), SPEED_UNITS[speedUnit][1]);

/** Rounded down: a press that is set to the figure shown is within the limit. */
export function bareLimit(limit) {
  const decimals = SPEED_UNITS[speedUnit][1];
  if (limit == null) return UNKNOWN;
  return number(Math.floor(inSpeedUnit(limit) * 10 ** decimals + 1e-6) / 10 ** decimals, decimals);
}

/** As `bareSpeed`, but a press that rides on its limit does not seem to be over it by rounding. */
export function bareSpeedUnder(speed, limit) {
  const isWithin = speed != null && limit != null && speed <= limit;
  return isWithin && Number(bareSpeed(speed)) > Number(bareLimit(limit)) ? bareLimit(limit) : bareSpeed(speed);
}

export const withUnit = (text) => (text === UNKNOWN ? text : `${text}\u00a0${speedUnit}`);
export const speed = (value) => withUnit(bareSpeed(value));
export const exactSpeed = (value) => withUnit(number(inSpeedUnit(value), 2 * SPEED_UNITS[speedUnit][1]));
export const limit = (value) => withUnit(bareLimit(value));

/** The monitor words its messages in m/s. Rounded down, as most speeds in them are limits. */
export const message = (text) =>
  speedUnit === "m/s" ? text : text?.replace(/\b(\d+(?:\.\d+)?) m\/s(?![\w²])/g, (_, value) => limit(Number(value)));

export const percent = (share) => number(share == null ? null : share * 100, 0, "%");
export const count = (how, what) => `${how.toLocaleString("en")} ${what}${how === 1 ? "" : "s"}`;

export function duration(seconds) {
  if (!Number.isFinite(seconds)) return UNKNOWN;
  const whole = Math.round(seconds);
  const parts = [[86400, "d", 3600, "h"], [3600, "h", 60, "min"], [60, "min", 1, "s"]];
  for (const [size, name, smaller, smallerName] of parts) {
    if (whole < size) continue;
    const rest = Math.floor((whole % size) / smaller);
    return `${Math.floor(whole / size)}\u00a0${name}` + (rest ? ` ${rest}\u00a0${smallerName}` : "");
  }
  return `${whole}\u00a0s`;
}

/** Local time without a zone, as charts and time fields take it: 2026-03-02T07:15:00.100. */
export function wallTime(time) {
  const date = new Date(time);
  return new Date(date - date.getTimezoneOffset() * 60_000).toISOString().slice(0, -1);
}

export const clock = (time) => wallTime(time).slice(11, 19);
export const dateTime = (time) => (time ? wallTime(time).slice(0, 19).replace("T", " ") : UNKNOWN);
export const instant = (time) => new Date(time).toISOString();
export const secondsBetween = (from, to) => (new Date(to) - new Date(from)) / 1000;

/** `near_resonance` as "Near resonance". */
export const words = (name) => (name ? name[0].toUpperCase() + name.slice(1).replaceAll("_", " ") : UNKNOWN);

export const place = ({ press, unwinder, monitor }) =>
  press ? [press, unwinder].filter(Boolean).join(" / ") : `Monitor ${monitor ?? ""}`.trim();
