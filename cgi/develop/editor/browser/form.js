// A tag's parameters as a form, made from its definition.
import { button, element, fill, icon, listen } from "./dom.js";

/** @typedef {import("./types.js").Kind} Kind */
/** @typedef {import("./types.js").Setting} Setting */
/** @typedef {import("./types.js").Parameter} Parameter */

const kindNames = { text: "Text", number: "Number", boolean: "Yes or no", source: "Source" };
/** Further optional parameters that have no value are folded away. */
const fieldsAtFirst = 3;

/**
 * @param {string} name
 * @returns {Parameter}
 */
const extraParameter = (name) => ({
  name,
  isRequired: false,
  isOutput: false,
  fallback: { name, kind: "absent", value: "" },
});

/**
 * @param {Parameter} parameter
 * @returns {Kind}
 */
function usualKindOf({ isOutput, isRequired, fallback: { kind } }) {
  // The fallback of a required parameter is an example.
  if (isOutput || (isRequired && kind === "source")) return "source";
  return kind === "number" || kind === "boolean" ? kind : "text";
}

class Field {
  /**
   * @param {Parameter} parameter
   * @param {Setting | undefined} given
   * @param {() => void} onChange
   */
  constructor(parameter, given, onChange) {
    this.parameter = parameter;
    this.onChange = onChange;
    const usual = usualKindOf(parameter);
    // A number in quotes loses them when it is next changed.
    const isQuoted = given && given.kind === "text" && String(Number(given.value)) === given.value;
    /** @type {Setting | undefined} */
    this.given = given && isQuoted && usual === "number" ? { ...given, kind: usual } : given;
    /** @type {Kind} */
    this.kind = this.given ? this.given.kind : usual;
    /** @type {string | undefined} Undefined leaves the parameter out. */
    this.value = given && given.value;
    /** @type {Map<Kind, string | undefined>} What it held as each kind, since it was last typed into. */
    this.earlier = new Map();
    this.element = element("div", { class: "field", "data-name": parameter.name });
    this.draw();
  }

  /** @returns {Setting} */
  setting() {
    const { name } = this.parameter;
    const isLeftOut = this.value === undefined || (this.kind !== "text" && !this.value.trim());
    return isLeftOut ? { name, kind: "absent", value: "" } : { name, kind: this.kind, value: this.value || "" };
  }

  hasChanged() {
    const { kind, value } = this.setting();
    return this.given ? kind !== this.given.kind || value !== this.given.value : kind !== "absent";
  }

  /** @param {string | undefined} value */
  set(value) {
    this.value = value;
    this.earlier = new Map();
    this.element.classList.toggle("given", value !== undefined);
    this.onChange();
  }

  /** @param {Kind} kind */
  convertTo(kind) {
    let { value } = this;
    const earlier = this.earlier.set(this.kind, value);
    if (earlier.has(kind)) value = earlier.get(kind);
    else if (value !== undefined && kind === "source" && this.kind === "text") value = JSON.stringify(value);
    else if (kind === "boolean") value = String(value === "true");
    this.kind = kind;
    this.set(value);
    this.earlier = earlier;
    this.draw();
  }

  /** @param {string} id */
  makeSwitch(id) {
    const box = element("input", { id, type: "checkbox", role: "switch" });
    box.checked = (this.value === undefined ? this.parameter.fallback.value : this.value) === "true";
    box.addEventListener("change", () => this.set(String(box.checked)));
    return box;
  }

  /** @param {string} id */
  makeBox(id) {
    const { fallback } = this.parameter;
    const placeholder = fallback.value || (fallback.kind === "source" ? "automatic" : "");
    const box = element("textarea", { id, rows: "1", spellcheck: "false", class: this.kind, placeholder });
    box.value = this.value || "";
    listen(box, "input", () => this.set(box.value || this.given ? box.value : undefined));
    listen(box, "keydown", (event) => {
      if (event.key !== "Enter" || event.shiftKey || event.isComposing || !box.form) return;
      event.preventDefault();
      box.form.requestSubmit();
    });
    return box;
  }

  draw() {
    const { name, isRequired } = this.parameter;
    const options = Object.entries(kindNames).map(([value, label]) => element("option", { value }, label));
    const kinds = element("select", { "aria-label": `Kind of ${name}` }, ...options);
    kinds.value = this.kind;
    kinds.addEventListener("change", () => this.convertTo(/** @type {Kind} */ (kinds.value)));
    const leaveOut = () => {
      this.set(undefined);
      this.draw();
    };
    const id = `parameter-${name}`;
    this.element.classList.toggle("given", this.value !== undefined);
    fill(
      this.element,
      element("label", { for: id, class: isRequired ? "required" : "" }, name),
      kinds,
      this.kind === "boolean" ? this.makeSwitch(id) : this.makeBox(id),
      !isRequired && button({ class: "clear", title: `Leave ${name} out` }, leaveOut, icon("close")),
    );
  }
}

export class ParameterForm {
  /**
   * @param {import("./types.js").Signature} signature
   * @param {Setting[]} values
   * @param {() => void} onChange
   */
  constructor(signature, values, onChange) {
    const isNamed = (/** @type {string} */ name) => (/** @type {{name: string}} */ other) =>
      other.name.toLowerCase() === name.toLowerCase();
    const extras = values.filter((value) => !signature.parameters.some(isNamed(value.name)));
    this.fields = [...signature.parameters, ...extras.map((value) => extraParameter(value.name))].map(
      (parameter) => new Field(parameter, values.find(isNamed(parameter.name)), onChange),
    );
    const shown = this.fields.filter(
      (field, index) => field.given || field.parameter.isRequired || index < fieldsAtFirst,
    );
    const folded = this.fields.filter((field) => !shown.includes(field));
    const list = element("div", { class: "fields" }, ...shown.map((field) => field.element));

    const adder = element("input", { class: "adder", placeholder: "Another attribute, then Enter" });
    listen(adder, "keydown", (event) => {
      const name = adder.value.trim();
      if (event.key !== "Enter") return;
      event.preventDefault();
      if (!name || this.fields.some((field) => isNamed(name)(field.parameter))) return;
      const field = new Field(extraParameter(name), undefined, onChange);
      this.fields.push(field);
      list.append(field.element);
      adder.value = "";
      field.element.getElementsByTagName("textarea")[0].focus();
    });
    const more = [...folded.map((field) => field.element), signature.takesExtras && adder].filter(Boolean);
    this.element = element(
      "div",
      {},
      this.fields.length === 0 && element("p", { class: "quiet" }, "This tag has no parameters."),
      list,
      more.length > 0 &&
        element("details", {}, element("summary", {}, "More parameters"), element("div", { class: "fields" }, ...more)),
    );
  }

  changes() {
    return this.fields.filter((field) => field.hasChanged()).map((field) => field.setting());
  }

  settings() {
    return this.fields.map((field) => field.setting()).filter((setting) => setting.kind !== "absent");
  }
}
