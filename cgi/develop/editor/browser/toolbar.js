// The tool bar, and the notices above it.
import { button, element, fill, icon } from "./dom.js";
import { durationOf } from "./reports.js";

/** @typedef {import("./workbench.js").Workbench} Workbench */
/** @typedef {import("./types.js").Report} Report */

const noticeMilliseconds = 2500;

/** @param {Workbench} bench */
export function makeToolBar(bench) {
  const { page, isErrorPage, requests, showsHandles, undo, redo, nodes } = bench.opening;
  const total = (/** @type {(report: Report) => number} */ count) => requests.reduce((sum, one) => sum + count(one), 0);
  const warnings = total(({ log, error }) => log.filter((line) => !line.includes(": note: ")).length + (error ? 1 : 0));
  const statements = total(({ sqlCount }) => sqlCount);
  const letters = total(({ mail }) => mail.length);
  const sqlTime = durationOf(total(({ sqlMicroseconds }) => sqlMicroseconds));

  /** @type {Map<string, HTMLElement>} */
  const openers = new Map();
  /**
   * @param {import("./types.js").PanelName} panel
   * @param {Record<string, string | boolean>} attributes
   * @param {import("./dom.js").Child[]} children
   */
  function opener(panel, attributes, ...children) {
    const made = button(
      { class: panel, ...attributes },
      () => bench.mayLeaveForm() && bench.show(bench.panel === panel ? "" : panel),
      ...children,
    );
    openers.set(panel, made);
    return made;
  }
  bench.observers.push(() => {
    for (const [panel, made] of openers) made.setAttribute("aria-pressed", String(bench.panel === panel));
  });

  const handles = { class: "handles", title: showsHandles ? "Hide the handles" : "Show the handles" };
  const isEditable = showsHandles && nodes.length > 0;
  return element(
    "div",
    { class: "toolbar", role: "toolbar", "aria-label": "heitml" },
    button(
      { class: "page", title: `The ${isErrorPage ? "error page" : "page"}'s source`, disabled: nodes.length === 0 },
      () => bench.openEditor(),
      element("span", { class: "logo" }, "<h>"),
      element("span", { class: "name" }, page),
    ),
    element("hr"),
    button(
      { ...handles, "aria-pressed": String(showsHandles) },
      () => bench.setHandles(!showsHandles),
      icon("pointer"),
    ),
    opener("insert", { title: "Insert a tag", disabled: !isEditable }, icon("plus")),
    button({ class: "undo", title: `Undo ${undo}`.trim(), disabled: !undo }, () => bench.travel("undo"), icon("undo")),
    button({ class: "redo", title: `Redo ${redo}`.trim(), disabled: !redo }, () => bench.travel("redo"), icon("redo")),
    element("hr"),
    opener("warnings", { title: "Warnings", "data-any": warnings > 0 }, icon("warning"), String(warnings)),
    opener(
      "sql",
      { title: "SQL", "data-any": statements > 0 },
      icon("database"),
      String(statements),
      statements > 0 && element("small", {}, sqlTime),
    ),
    opener("mail", { title: "Mail", "data-any": letters > 0 }, icon("mail"), String(letters)),
  );
}

/**
 * Makes `bench.notify` show its message. A problem stays until it is dismissed.
 * @param {Workbench} bench
 */
export function makeNotice(bench) {
  const notice = element("div", { class: "notice", role: "status", hidden: true });
  const hide = () => void (notice.hidden = true);
  let timer = 0;
  bench.notify = (message, isProblem = false) => {
    clearTimeout(timer);
    notice.hidden = false;
    notice.classList.toggle("problem", isProblem);
    const text = element("span", {}, message);
    fill(notice, text, isProblem && button({ title: "Dismiss" }, hide, icon("close")));
    if (!isProblem) timer = setTimeout(hide, noticeMilliseconds);
  };
  bench.observers.push(hide);
  return notice;
}
