import { get, loader } from "../api.js";
import { byId, fill, h } from "../dom.js";
import { words } from "../format.js";

const card = ({ name, summary, source }) =>
  h("a", { class: "panel", href: `/calculators/${name}` },
    h("h2", {}, words(name.replaceAll("-", " "))), h("p", {}, summary), h("small", {}, source));

loader(byId("catalogue"), () => get("/calculators"), ({ items }) => fill(byId("catalogue"), items.map(card)))();
