// The panel for the selected tag: its parameters, its source, and what can be done with it.
import { button, element, fill, icon, listen, prose, titleOf } from "./dom.js";
import { ParameterForm } from "./form.js";
import { SourceBox } from "./source_box.js";

/** @typedef {import("./workbench.js").Workbench} Workbench */
/** @typedef {import("./types.js").Details} Details */

/**
 * The way from the page's file down to what was clicked.
 * @param {Workbench} bench
 * @param {import("./outline.js").Outline} preview
 */
function trailOf(bench, preview) {
  const steps = bench.owners.chainOf(bench.innermost || 0).reverse();
  const links = steps.map((number) => {
    const node = bench.opening.nodes[number];
    const attributes = { class: node.kind, "aria-current": number === bench.selected && "true" };
    const link = button(attributes, () => bench.select(number), node.name);
    link.title = `${node.file}:${node.line}`;
    listen(link, "pointermove", () => preview.show(number === bench.selected ? 0 : number));
    return link;
  });
  return element("nav", { class: "trail", "aria-label": "Enclosing tags" }, ...links);
}

/**
 * @param {Workbench} bench
 * @param {number} number
 * @param {Details} details
 */
function actionsOf(bench, number, { canGoUp, canGoDown, obstacle }) {
  /** @type {(action: string, title: string, isPossible: boolean, picture: Node) => Node} */
  const saving = (action, title, isPossible, picture) =>
    button(
      { title, class: action, disabled: !isPossible || obstacle !== "" },
      () => bench.save(action, number, {}, { focus: { selector: `button.${action}` } }),
      picture,
    );
  return element(
    "div",
    { class: "actions" },
    saving("up", "Move up", canGoUp, icon("up")),
    saving("down", "Move down", canGoDown, icon("down")),
    saving("delete", "Delete", bench.opening.nodes[number].standsAlone, icon("trash")),
  );
}

/**
 * @param {Workbench} bench
 * @param {number} number
 * @param {Details} details
 * @param {boolean} asSource
 * @returns {HTMLElement}
 */
function formOf(bench, number, details, asSource) {
  const submit = element("button", { class: "primary", disabled: true }, "Save");
  const revert = button({ class: "revert", disabled: true }, () => replaceBy(asSource), "Revert");
  const refresh = () => {
    revert.disabled = !bench.isDirty();
    submit.disabled = revert.disabled || details.obstacle !== "";
  };
  const parameters = !asSource && details.signature && new ParameterForm(details.signature, details.values, refresh);
  const box = new SourceBox(details.source, bench.opening.nodes[number], refresh);
  const source = box.area;
  bench.goToError = (message) => box.goToError(message);
  bench.isDirty = () => (parameters ? parameters.changes().length > 0 : source.value !== details.source);

  /** @type {(label: string, isSource: boolean) => Node} */
  const tab = (label, isSource) => {
    const change = () => bench.mayLeaveForm() && replaceBy(isSource);
    return button({ class: label.toLowerCase(), "aria-pressed": String(isSource === asSource) }, change, label);
  };
  const form = element(
    "form",
    {},
    details.signature && element("div", { class: "choice" }, tab("Parameters", false), tab("Source", true)),
    element("div", { class: "scroller" }, parameters ? parameters.element : box.element),
    details.obstacle && element("p", { class: "obstacle" }, `It cannot be saved here: ${details.obstacle}.`),
    element("footer", {}, actionsOf(bench, number, details), revert, submit),
  );
  /** @param {boolean} isSource */
  function replaceBy(isSource) {
    form.replaceWith(formOf(bench, number, details, isSource));
  }
  /** @type {import("./types.js").Focus | undefined} The field that was changed last. */
  let focus;
  const noteField = () => {
    const field = /** @type {ShadowRoot} */ (form.getRootNode()).activeElement;
    const caret = field instanceof HTMLTextAreaElement ? field.selectionEnd : undefined;
    if (field && field.id) focus = { selector: `#${CSS.escape(field.id)}`, caret, asSource };
  };
  listen(form, "input", noteField);
  form.addEventListener("submit", (event) => {
    event.preventDefault();
    if (submit.disabled) return;
    noteField();
    if (parameters) bench.save("parameters", number, { values: parameters.changes() }, { focus });
    else bench.save("source", number, { text: source.value }, { focus });
  });
  listen(form, "keydown", (event) => {
    if (!(event.ctrlKey || event.metaKey) || (event.key !== "s" && event.key !== "Enter")) return;
    event.preventDefault();
    form.requestSubmit();
  });
  return form;
}

/**
 * @param {Workbench} bench
 * @param {import("./outline.js").Outline} preview
 * @returns {import("./panel.js").Sheet}
 */
export function inspector(bench, preview) {
  const number = bench.selected || 0;
  const node = bench.opening.nodes[number];
  const body = element("div", { class: "sheet" }, trailOf(bench, preview));
  bench.server.ask("node", { node: number }).then(
    (/** @type {Details} */ details) => {
      if (!body.isConnected) return;
      const { signature } = details;
      const { focus } = bench;
      bench.focus = undefined;
      fill(
        body,
        body.children[0],
        signature && signature.description && element("p", { class: "about" }, ...prose(signature.description)),
        bench.opening.isErrorPage &&
          node.file === bench.opening.page &&
          element("p", { class: "obstacle" }, "This is the site's error page. It answers for every failure."),
        formOf(bench, number, details, !signature || Boolean(focus && focus.asSource)),
      );
      const field = focus && body.querySelector(focus.selector);
      if (field instanceof HTMLElement) field.focus();
      if (focus && field instanceof HTMLTextAreaElement) field.setSelectionRange(focus.caret || 0, focus.caret || 0);
      bench.goToError(bench.request().error || "");
    },
    (error) => bench.notify(error.message, true),
  );
  return { title: element("code", { class: node.kind }, titleOf(node)), subtitle: `${node.file}:${node.line}`, body };
}
