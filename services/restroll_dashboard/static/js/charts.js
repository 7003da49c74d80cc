// Charts in the dashboard's one style. Lines differ by pattern and weight as well as by shade.

import { h, render } from "./dom.js";

const [INK, SOFT, GRID, VALUE] = ["#1a1d21", "#515860", "#dcdfe2", "#1f3f66"];

export const STYLES = {
  value: { color: VALUE, width: 2 },
  limit: { color: INK, width: 1.6, dash: "dash" },
  safe: { color: "#6c737b", width: 1.6, dash: "dot" },
  resonance: { color: "#8b9198", width: 4 },
  other: { color: "#17808c", width: 2.4, dash: "dashdot" },
  point: { color: VALUE, marker: 8 },
};

let library;

/** The library is large, so it comes after the live values and only where there is a chart. */
function plotly() {
  library ??= new Promise((resolve, reject) => {
    const onerror = () => {
      library = null;
      reject(new Error("The charts could not be loaded. Check the network, then reload the page."));
    };
    document.head.append(h("script", { src: "/vendor/plotly.min.js", onload: () => resolve(window.Plotly), onerror }));
  });
  return library;
}

/** Plotly reads tags and %{…} in a label. */
export const literal = (text) => String(text).replace(/[&<>%]/g, (sign) => `&#${sign.charCodeAt(0)};`);

function toPlotly({ name, x, y, style, format = ".4~g", more }) {
  const { color, width, dash, marker } = style;
  return {
    x,
    y,
    name: literal(name),
    mode: marker ? "markers" : "lines",
    line: { color, width, dash, simplify: false },
    marker: { color, size: marker },
    hovertemplate: `${literal(name)}: %{y:${format}}<extra></extra>`,
    ...more,
  };
}

function legendEntry({ name, style: { color, width, dash, marker } }) {
  const sample = h("i", { class: marker ? "marker" : dash ?? "solid" });
  Object.assign(sample.style, { color, height: marker ? "" : `${Math.ceil(width)}px` });
  return h("span", {}, sample, name);
}

function axis({ title, ...more } = {}) {
  return {
    title: { text: title && literal(title), standoff: 8 },
    gridcolor: GRID,
    linecolor: "#a7acb2",
    showline: true,
    zeroline: false,
    automargin: true,
    fixedrange: true,
    exponentformat: "none",
    separatethousands: false,
    ...more,
  };
}

const resizing = new ResizeObserver((entries) => {
  for (const { target } of entries) if (target.data && target.offsetParent) window.Plotly.Plots.resize(target);
});

/**
 * Draw into a <figure>, or update it. Title and legend are HTML, which wraps on a phone.
 * A trace is {name, x, y, style}. Returns the element that plotly's events come from.
 */
export async function draw(figure, { title, traces, x, y, layout = {} }) {
  if (!figure.querySelector(".plot")) {
    figure.classList.add("chart");
    figure.replaceChildren(h("figcaption"), h("div", { class: "plot", role: "img" }));
    resizing.observe(figure.lastChild);
  }
  const [caption, plot] = figure.children;
  const listed = traces.filter((trace) => !trace.isUnlisted).map(({ name, style }) => ({ name, style }));
  render(caption, [title, listed], () => [title && h("b", {}, title), listed.map(legendEntry)]);
  plot.setAttribute("aria-label", `Chart: ${title ?? y.title}. ${listed.map(({ name }) => name).join(", ")}`);
  const { fontSize, fontFamily } = getComputedStyle(document.documentElement);
  const rem = parseFloat(fontSize);
  await (await plotly()).react(plot, traces.map(toPlotly), {
    font: { family: fontFamily, size: 0.8 * rem, color: SOFT },
    margin: { l: 3 * rem, r: 0.6 * rem, t: 0.4 * rem, b: 1.6 * rem },
    paper_bgcolor: "rgba(0,0,0,0)",
    plot_bgcolor: "#fafafb",
    showlegend: false,
    hovermode: "x unified",
    hoverlabel: { bgcolor: "#fff", font: { color: INK } },
    dragmode: false,
    xaxis: axis(x),
    yaxis: axis(y),
    ...layout,
  }, { displayModeBar: false, showTips: false, doubleClick: false });
  return plot;
}

/** Give back what the charts within a node hold, before it is emptied. */
export function discard(node) {
  for (const plot of node.querySelectorAll(".plot")) {
    resizing.unobserve(plot);
    window.Plotly?.purge(plot);
  }
}
