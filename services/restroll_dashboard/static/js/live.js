// The tab's one event stream, and the watch on it.

import { get } from "./api.js";
import { clock } from "./format.js";

// States come twice a second. A cut cable closes nothing, so silence has to count as loss.
const SILENCE_MS = 3000;
const RETRY_MS = 1000;
const RETRY_SILENT_MS = 10_000;

const stateListeners = [];
const lossListeners = [];
let source, silenceTimer, retryTimer, heardAt;

export let latest = null;
export let isLost = false;

/** Call `listener` with each state of the plant, starting with the latest. */
export function onState(listener) {
  stateListeners.push(listener);
  if (latest) listener(latest);
}

/** Call `listener` when the stream is lost, with a sentence, or paused, with null. */
export function onLoss(listener) {
  lossListeners.push(listener);
}

function lose() {
  isLost = true;
  const age = heardAt ? `The values are those of ${clock(heardAt)}.` : "The values are not live.";
  lossListeners.forEach((listener) => listener(`No connection to restroll. ${age} Trying again.`));
}

function expectMore() {
  clearTimeout(silenceTimer);
  clearTimeout(retryTimer);
  // After the page itself was busy, a state that is already waiting gets its turn first.
  silenceTimer = setTimeout(() => (silenceTimer = setTimeout(lose, 200)), SILENCE_MS);
  retryTimer = setTimeout(connect, RETRY_SILENT_MS);
}

function disconnect() {
  source?.close();
  clearTimeout(silenceTimer);
  clearTimeout(retryTimer);
}

function connect() {
  disconnect();
  source = new EventSource("/api/v1/events");
  source.onmessage = (event) => {
    expectMore();
    [latest, isLost, heardAt] = [JSON.parse(event.data), false, Date.now()];
    stateListeners.forEach((listener) => listener(latest));
  };
  source.onerror = () => {
    // A stream that was refused does not tell why. A plain request does, and leads to sign-in.
    if (source.readyState === EventSource.CLOSED) get("/monitors").catch(() => {});
    disconnect();
    retryTimer = setTimeout(connect, RETRY_MS);
    silenceTimer = setTimeout(lose, 100); // not when the stream ends because the page is left
  };
  expectMore();
}

// A browser allows six connections to a server, so a tab out of view gives its own back.
document.addEventListener("visibilitychange", () => {
  if (!document.hidden) return connect();
  disconnect();
  isLost = true;
  lossListeners.forEach((listener) => listener(null));
});
if (!document.hidden) connect();
