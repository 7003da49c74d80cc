import { get, loader, may, onSubmit, post } from "../api.js";
import { discard, draw } from "../charts.js";
import { byId, download, empty, fill, h } from "../dom.js";
import { schemaForm } from "../schema-form.js";

const form = byId("case");
const { name } = form.dataset;
const SHADES = ["#1f3f66", "#17808c", "#6c737b", "#1a1d21", "#6d93c4", "#8a6f4d"];
const PATTERNS = { line: [undefined, "dashdot"], dashed: ["dash", "dot"] };
let described, fields, exampleAsRead;
let edits = 0;

const encoded = (file) => new Promise((resolve, reject) => {
  const reader = new FileReader();
  reader.onload = () => resolve({ name: file.name, base64: reader.result.split(",")[1] ?? "" });
  reader.onerror = () => reject(new Error(`${file.name} cannot be read. Choose it again.`));
  reader.readAsDataURL(file);
});

function listing({ title, header, rows }) {
  const isFigure = (text) => /^[-−+±<>]?\s?[\d.]|^[-–]?$/.test(text);
  const kinds = (rows[0] ?? header).map((_, at) => at > 0 && rows.every((row) => isFigure(row[at])) && "number");
  return h("section", { class: "panel" }, title && h("h2", {}, title),
    h("div", { class: "scroll", tabindex: 0 }, h("table", {},
      header.some(Boolean) && h("thead", {}, h("tr", {}, header.map((text, at) => h("th", { scope: "col", class: kinds[at] }, text)))),
      h("tbody", {}, rows.map((row) => h("tr", {}, row.map((text, at) => h("td", { class: kinds[at] }, text))))))));
}

function drawChart(figure, chart) {
  const traces = chart.curves.map(({ label, x, y, style }, index) => {
    const color = SHADES[index % SHADES.length];
    const patterns = PATTERNS[style];
    const nth = chart.curves.slice(0, index).filter((curve) => curve.style === style).length;
    return { name: label, x, y, style: patterns ? { color, width: 2, dash: patterns[nth % patterns.length] } : { color, marker: 8 } };
  });
  const axis = (title, isLog) => ({ title, type: isLog ? "log" : "linear", minorloglabels: "complete", ...(isLog && { dtick: "D2" }) });
  return draw(figure, { title: chart.title, traces, x: axis(chart.x_label, chart.log_x), y: axis(chart.y_label, chart.log_y) });
}

async function show(report) {
  const figures = report.charts.map(() => h("figure"));
  const save = () => download(`${name}.json`, JSON.stringify(report.values, null, 2), "application/json");
  const [first, ...others] = report.listings.map(listing);
  discard(byId("report"));
  fill(byId("report"),
    report.warnings.map((text) => h("p", { class: "caution" }, h("b", {}, "Warning: "), text)),
    first,
    figures.map((figure) => h("section", { class: "panel" }, figure)),
    others,
    report.configuration && h("section", { class: "panel" },
      h("h2", {}, "For the configuration"), h("pre", { tabindex: 0 }, report.configuration)),
    h("div", { class: "row" }, h("button", { type: "button", onclick: save }, "Export results (JSON)")));
  await Promise.all(report.charts.map((chart, index) => drawChart(figures[index], chart)));
}

function start(values) {
  fields = schemaForm(described.schema, values);
  fill(byId("fields"), fields.node);
  fill(byId("refusal"));
  edits += 1;
}

function clearReport(text) {
  discard(byId("report"));
  fill(byId("report"), empty(text));
}

onSubmit(form, async (_, submitter) => {
  const [values, editsBefore] = [fields.read(), edits];
  if (values.file) values.file = await encoded(values.file);
  const drawn = show(await post(`/calculators/${name}`, values));
  byId("report").classList.toggle("outdated", edits !== editsBefore);
  if (submitter) byId("report").scrollIntoView({ block: "start" });
  await drawn;
});

function isExample() {
  try {
    return JSON.stringify({ ...fields.read(), file: undefined }) === exampleAsRead;
  } catch {
    return false; // a field holds what no example does
  }
}

// A result turns grey as soon as it is no longer that of the form.
function noteEdit() {
  edits += 1;
  byId("report").classList.add("outdated");
}

byId("fields").addEventListener("click", ({ target }) => target.matches("button") && noteEdit());
form.addEventListener("input", ({ target }) => {
  noteEdit();
  if (target.type !== "file" || !target.files.length || !isExample()) return;
  // The example's measurements, sample rate and roll must not be taken for those of the file.
  const { files } = target;
  start({});
  form.querySelector("[type=file]").files = files;
  form.querySelector("[type=file]").focus();
  clearReport("The example's values were cleared. Press Calculate to use your file.");
});

function showExample() {
  start(described.example);
  exampleAsRead = JSON.stringify(fields.read());
  if (may("engineer")) form.requestSubmit();
  else clearReport("An engineer can run this calculation.");
}

byId("example").addEventListener("click", showExample);
byId("clear").addEventListener("click", () => {
  start({});
  clearReport("Fill in the form, then press Calculate.");
});

loader(byId("fields"), () => get(`/calculators/${name}`), (answer) => {
  described = answer;
  fill(byId("summary"), answer.summary);
  fill(byId("source"), `Source: ${answer.source}`);
  showExample();
})();
