// Builds elements. No markup is ever parsed, so text stays text, and a page may demand Trusted Types.

/** @typedef {Node | string | false | undefined} Child */

/** The stage passes an event on under this prefix, after it has hidden the real one from the page. */
export const ownPrefix = "own-";

/**
 * @template {keyof HTMLElementTagNameMap} Name
 * @param {Name} name
 * @param {Record<string, string | boolean | undefined>} [attributes]
 * @param {Child[]} children
 */
export function element(name, attributes = {}, ...children) {
  const made = document.createElement(name);
  for (const [key, value] of Object.entries(attributes)) {
    if (value !== false && value !== undefined) made.setAttribute(key, value === true ? "" : value);
  }
  fill(made, ...children);
  return made;
}

/**
 * @param {Element} parent
 * @param {Child[]} children
 */
export function fill(parent, ...children) {
  parent.replaceChildren(.../** @type {(Node | string)[]} */ (children.filter(Boolean)));
}

/**
 * @template {keyof WindowEventMap} Type
 * @param {Element} target
 * @param {Type} type
 * @param {(event: WindowEventMap[Type]) => void} listener
 */
export function listen(target, type, listener) {
  target.addEventListener(ownPrefix + type, (event) => listener(/** @type {CustomEvent} */ (event).detail));
}

/**
 * @param {Record<string, string | boolean | undefined>} attributes
 * @param {() => void} action
 * @param {Child[]} children
 */
export function button(attributes, action, ...children) {
  const made = element("button", { type: "button", "aria-label": attributes.title, ...attributes }, ...children);
  listen(made, "click", () => made.disabled || action());
  return made;
}

const drawings = {
  pointer: "M5 3l14 7-6 2.5L10.5 19z",
  plus: "M12 5v14M5 12h14",
  undo: "M9 14L4 9l5-5M4 9h10a5.5 5.5 0 010 11h-3",
  redo: "M15 14l5-5-5-5M20 9H10a5.5 5.5 0 000 11h3",
  warning: "M12 4l9.5 16h-19zM12 10v4M12 17v.1",
  database: "M4 6c0-4 16-4 16 0s-16 4-16 0v12c0 4 16 4 16 0V6M4 12c0 4 16 4 16 0",
  mail: "M3 6h18v13H3zM3 7l9 7 9-7",
  close: "M6 6l12 12M18 6L6 18",
  up: "M12 19V5M6 11l6-6 6 6",
  down: "M12 5v14M6 13l6 6 6-6",
  back: "M15 5l-7 7 7 7",
  trash: "M4 7h16M9 7V4h6v3M6 7l1 13h10l1-13M10 11v5M14 11v5",
  sides: "M8 8l-4 4 4 4M16 8l4 4-4 4M4 12h16",
  ends: "M8 8l4-4 4 4M8 16l4 4 4-4M12 4v16",
  grip: "M9 6v.1M9 12v.1M9 18v.1M15 6v.1M15 12v.1M15 18v.1",
};

/** @param {keyof typeof drawings} name */
export function icon(name) {
  const namespace = "http://www.w3.org/2000/svg";
  const picture = document.createElementNS(namespace, "svg");
  picture.setAttribute("viewBox", "0 0 24 24");
  picture.setAttribute("aria-hidden", "true");
  picture.classList.add(name);
  picture.appendChild(document.createElementNS(namespace, "path")).setAttribute("d", drawings[name]);
  return picture;
}

/**
 * A description, with Markdown's code spans. Of a row in the manual's tables, only the last cell is told.
 * @param {string} text
 */
export function prose(text) {
  const plain = text
    .replace(/^[^]*\*[\w ]+:\* /, "")
    .replace(/\[([^\]]*)\]\([^)]*\)/g, "$1")
    .replace(/\*\*/g, "");
  return plain.split("`").map((part, index) => (index % 2 ? element("code", {}, part) : part));
}

/** @param {import("./types.js").SourceNode} node */
export function titleOf({ kind, name }) {
  if (kind === "file" || kind === "text") return name;
  return name === "?" ? "<? …>" : `<${name}>`;
}
