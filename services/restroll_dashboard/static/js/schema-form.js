// A form from a JSON Schema. Each part is {node, read}; `read` gives undefined for "left out".

import { fill, h } from "./dom.js";

let fields = 0;

/** `read` resolves to the case. `values` fills the form. */
export function schemaForm(schema, values) {
  return tablePart(inlined(schema, schema.$defs), values);
}

/** Without references, and with `anyOf` only where there is more than one kind of value. */
function inlined(schema, definitions) {
  if (schema === null || typeof schema !== "object") return schema;
  if (Array.isArray(schema)) return schema.map((each) => inlined(each, definitions));
  const { $ref, $defs, anyOf, ...own } = schema;
  const kinds = anyOf?.filter((kind) => kind.type !== "null").map((kind) => inlined(kind, definitions));
  const base = $ref ? inlined(definitions[$ref.split("/").pop()], definitions) : kinds?.length === 1 ? kinds[0] : kinds && { kinds };
  return { ...base, ...Object.fromEntries(Object.entries(own).map(([key, value]) => [key, inlined(value, definitions)])) };
}

function part(schema, value, required) {
  if (schema.format === "upload") return uploadPart(schema);
  if (schema.kinds) return unionPart(schema, value, required);
  if (schema.enum) return choicePart(schema, value, required);
  if (schema.properties) return required ? grouped(schema, tablePart(schema, value)) : optionalPart(schema, value);
  if (schema.type === "object") return namedPart(schema, value);
  if (schema.items?.properties) return listPart(schema, value);
  return textPart(schema, value, required);
}

const labelOf = (schema) => schema.title + (schema["x-unit"] ? `, ${schema["x-unit"]}` : "");

function labelled(schema, input, hint = schema.description, isWide = false) {
  input.id = `field-${++fields}`;
  if (hint) input.setAttribute("aria-describedby", `${input.id}-hint`);
  return h("div", { class: isWide ? "field wide" : "field" },
    h("label", { for: input.id }, labelOf(schema)), input, hint && h("small", { id: `${input.id}-hint` }, hint));
}

const group = (schema, ...content) =>
  h("fieldset", { class: "group wide" }, h("legend", {}, labelOf(schema)),
    schema.description && h("small", {}, schema.description), content);

const grouped = (schema, { node, read }) => ({ node: group(schema, node), read });
const button = (text, onclick, more) => h("button", { type: "button", class: "small", onclick, ...more }, text);

function tablePart(schema, values) {
  const parts = Object.entries(schema.properties).map(([key, each]) =>
    ({ key, ...part(each, values?.[key], schema.required?.includes(key)) }));
  const isGroup = ({ node }) => Number(node.matches("fieldset"));
  return {
    node: h("div", { class: "fields" }, parts.sort((a, b) => isGroup(a) - isGroup(b)).map(({ node }) => node)),
    read: () => Object.fromEntries(parts.map(({ key, read }) => [key, read()])),
  };
}

/** "1,5" is one and a half, but "1,500" could be either, and in a list so could "10,20". */
function toNumber(text, schema, input) {
  const isAmbiguous = schema.type === "array" ? text.includes(",") : /^[-+]?[1-9]\d{0,2},\d{3}$/.test(text);
  const plain = text.replace(",", ".").replace("−", "-");
  if (!isAmbiguous && /^[-+]?(\d+\.?\d*|\.\d+)(e[-+]?\d+)?$/i.test(plain) && Number.isFinite(Number(plain))) return Number(plain);
  input.focus();
  throw new Error(`${schema.title}: write "${text}" as a number with a decimal point and no thousands separator.`);
}

function textPart(schema, value, required) {
  const isList = schema.type === "array";
  const input = h(isList ? "textarea" : "input", {
    required, autocomplete: "off", spellcheck: "false", rows: isList && (value?.length > 12 ? 4 : 1),
    placeholder: schema.default ?? (required ? null : "optional"),
  });
  input.value = isList ? (value ?? []).join(" ") : value ?? "";
  const read = () => {
    const text = input.value.trim();
    if (!text) return undefined;
    if (schema.type === "string") return text;
    if (schema.type === "either") return /^\d+$/.test(text) ? Number(text) : text;
    if (!isList) return toNumber(text, schema, input);
    return text.split(/,?\s+|;/).filter(Boolean).map((each) => toNumber(each, schema, input));
  };
  const hint = isList ? `${schema.description ?? ""} Numbers, with spaces between them.`.trim() : undefined;
  return { node: labelled(schema, input, hint, isList), read };
}

function choicePart(schema, value, required) {
  const select = h("select", {}, !required && !schema.default && h("option", { value: "" }, "Not given"),
    schema.enum.map((each) => h("option", { selected: each === (value ?? schema.default) }, each)));
  return { node: labelled(schema, select), read: () => select.value || undefined };
}

/** One value, or instead a list of tables, such as a curve. */
function unionPart({ kinds, ...schema }, value, required) {
  const list = kinds.find((kind) => kind.items?.properties);
  if (!list) return textPart({ ...schema, type: "either" }, value, required);
  const isList = Array.isArray(value);
  const one = textPart({ title: "One value", type: "number", default: "" }, isList ? null : value, false);
  const many = entries(schema, isList ? value : [], (each) => tablePart(list.items, each), "Add a point of a curve");
  many.node.querySelector(".stack").before(one.node);
  const read = () => {
    const [single, curve] = [one.read(), many.read()];
    if (single !== undefined && curve) throw new Error(`${schema.title}: give one value or a curve, not both.`);
    return curve ?? single;
  };
  return { node: many.node, read };
}

function optionalPart(schema, value) {
  const node = group(schema);
  const body = h("div");
  let inner = null;
  const set = (given) => {
    inner = given && tablePart(schema, given);
    fill(body, inner?.node);
    body.hidden = !inner;
    fill(toggle, `${inner ? "Remove" : "Add"} ${schema.title.toLowerCase()}`);
  };
  const toggle = button("", () => set(inner ? null : {}));
  node.append(body, toggle);
  set(value);
  return { node, read: () => inner?.read() };
}

/** Entries that can be added and removed. `make` gives the part for one value. */
function entries(schema, values, make, adding = "Add an entry") {
  const body = h("div", { class: "stack" });
  const parts = new Set();
  const isFixed = schema.minItems > 0 && schema.minItems === schema.maxItems;
  const add = (value) => {
    const each = make(value);
    const remove = () => { parts.delete(each); row.remove(); adder.focus(); };
    const row = h("div", { class: "entry" }, each.node, !isFixed && button("✕", remove, { "aria-label": "Remove this entry" }));
    parts.add(each);
    body.append(row);
    return row;
  };
  const adder = button(adding, () => add().querySelector("input, select").focus());
  values.forEach(add);
  const read = () => (parts.size ? [...parts].map((each) => each.read()) : undefined);
  return { node: group(schema, body, !isFixed && adder), read };
}

const listPart = (schema, values) => entries(schema, values ?? [], (value) => tablePart(schema.items, value));

/** A table whose keys are names of the user's choice. */
function namedPart(schema, values) {
  const item = Object.values(schema.patternProperties ?? {})[0] ?? schema.additionalProperties;
  const name = { type: "string", title: "Name" };
  const row = item.properties
    ? { properties: { $name: name, ...item.properties }, required: ["$name", ...(item.required ?? [])] }
    : { properties: { $name: name, $value: { ...item, title: "Value" } }, required: ["$name", "$value"] };
  const given = Object.entries(values ?? {}).map(([$name, value]) => ({ $name, ...(item.properties ? value : { $value: value }) }));
  const { node, read } = entries(schema, given, (value) => tablePart(row, value));
  const readNamed = () => {
    const pairs = read()?.map(({ $name, $value, ...rest }) => [$name, $value ?? rest]);
    if (pairs && new Set(pairs.map(([key]) => key)).size < pairs.length) throw new Error(`${schema.title}: two entries have the same name.`);
    return pairs && Object.fromEntries(pairs);
  };
  return { node, read: readNamed };
}

/** Its value is the File; the page reads it when the form is sent. */
function uploadPart(schema) {
  const input = h("input", { type: "file" });
  const most = schema["x-largest-bytes"];
  const read = () => {
    if (input.files[0]?.size > most) throw new Error(`File: it is larger than ${most / 1e6} MB. Cut it shorter, or use restroll calc.`);
    return input.files[0];
  };
  return { node: labelled(schema, input, `Your own measurements, of ${most / 1e6} MB at most.`, true), read };
}
