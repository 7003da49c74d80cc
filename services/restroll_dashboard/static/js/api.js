// Requests to restroll. A failure is an Error whose message can be shown as it is.

import { fill, h, setAttribute, setText } from "./dom.js";

const ROLES = ["viewer", "operator", "engineer"];
const TIMEOUT_MS = 120_000;

/** Only for what to offer: the server decides. */
export const may = (role) => ROLES.indexOf(document.body.dataset.role) >= ROLES.indexOf(role);

export const unwinderPath = (press, unwinder) =>
  `/presses/${encodeURIComponent(press)}/unwinders/${encodeURIComponent(unwinder)}`;

/** A path with those of the parameters that have a value. */
export function address(path, parameters = {}) {
  const given = Object.entries(parameters).filter(([, value]) => value != null && value !== "");
  return given.length ? `${path}?${new URLSearchParams(given)}` : path;
}

export const get = (path, parameters) => request(address(`/api/v1${path}`, parameters));

export const post = (path, body = {}) => send(`/api/v1${path}`, body);

export const send = (path, body) =>
  request(path, {
    method: "POST",
    headers: { "Content-Type": "application/json", "X-CSRF-Token": document.body.dataset.csrf },
    body: JSON.stringify(body),
  });

async function request(path, options = {}) {
  let response;
  try {
    response = await fetch(path, { ...options, signal: AbortSignal.timeout(TIMEOUT_MS) });
  } catch {
    throw new Error("restroll does not answer. Check the network, then try again.");
  }
  if (response.status === 401) {
    location.assign(address("/login", { next: location.pathname + location.search }));
  }
  const isJson = response.headers.get("Content-Type")?.includes("json");
  const answer = isJson ? await response.json() : null;
  if (response.ok) return answer;
  const { status } = response;
  throw Object.assign(new Error(answer?.detail ?? `restroll answered with status ${status}.`), { status });
}

/**
 * Make a function that fetches and then shows, in `node`. Of overlapping calls the last one
 * wins, and a failure is said above what the node showed before.
 */
export function loader(node, fetchData, show) {
  const failure = h("p", { class: "error of-loading", role: "alert" });
  node.before(failure);
  let latest = 0;
  return async (...parameters) => {
    const call = ++latest;
    node.setAttribute("aria-busy", true);
    try {
      const data = await fetchData(...parameters);
      if (call !== latest) return;
      fill(failure);
      await show(data, ...parameters);
    } catch (error) {
      if (call === latest) setText(failure, error.message);
    } finally {
      if (call === latest) node.removeAttribute("aria-busy");
    }
  };
}

/**
 * Run `task` now, and again some seconds after each end while the page is in view. A task that
 * is heavy for the server also rests for `rest` times as long as it took.
 */
export async function repeat(seconds, task, rest = 0) {
  const started = performance.now();
  await task();
  const again = () => (document.hidden ? setTimeout(again, 1000) : repeat(seconds, task, rest));
  setTimeout(again, Math.max(seconds * 1000, rest * (performance.now() - started)));
}

/** Submit a form by script, once at a time, with any refusal said in its `.error`. */
export function onSubmit(form, action) {
  const failure = form.querySelector(".error");
  const setBusy = (isBusy) => {
    setAttribute(form, "aria-busy", isBusy && "true");
    // Not `disabled`, which would take the keyboard's focus away.
    for (const button of form.querySelectorAll("button:not([type=button])")) setAttribute(button, "aria-disabled", isBusy && "true");
  };
  form.addEventListener("submit", async (event) => {
    event.preventDefault();
    if (form.hasAttribute("aria-busy")) return;
    setBusy(true);
    fill(failure);
    try {
      await action(Object.fromEntries(new FormData(form)), event.submitter);
    } catch (error) {
      fill(failure, error.message);
    } finally {
      setBusy(false);
    }
  });
}
