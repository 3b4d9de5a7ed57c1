// The tool bar, and the notices above it.
import { button, element, fill, icon } from "./dom.js";
import { durationOf } from "./reports.js";

/** @typedef {import("./workbench.js").Workbench} Workbench */
/** @typedef {import("./types.js").Report} Report */

const noticeMilliseconds = 2500;

/** @param {Workbench} bench */
export function makeToolBar(bench) {
  const bar = element("div", { class: "toolbar", role: "toolbar", "aria-label": "heitml" });
  const { page, isErrorPage, missingPage, showsHandles, nodes } = bench.opening;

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

  /** @param {"isOnTop" | "isFolded"} setting */
  const toggle = (setting) => () => {
    bench[setting] = !bench[setting];
    refresh();
    bench.remember().catch((error) => bench.notify(error.message, true));
  };
  const handles = { class: "handles", title: showsHandles ? "Hide the handles" : "Show the handles" };
  const canInsert = missingPage !== "" || (showsHandles && nodes.length > 0);
  const undo = button({ class: "undo" }, () => bench.travel("undo"), icon("undo"));
  const redo = button({ class: "redo" }, () => bench.travel("redo"), icon("redo"));
  const warnings = opener("warnings", { title: "Warnings" });
  const sql = opener("sql", { title: "SQL" });
  const mail = opener("mail", { title: "Mail and jobs" });
  const fold = button({ class: "fold", title: "Fold or unfold the tool bar" }, toggle("isFolded"), icon("back"));
  fill(
    bar,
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
    opener("insert", { title: missingPage ? "Create this page" : "Insert a tag", disabled: !canInsert }, icon("plus")),
    undo,
    redo,
    element("hr"),
    warnings,
    sql,
    mail,
    element("hr"),
    button({ class: "move", title: "Move to the other edge" }, toggle("isOnTop"), icon("ends")),
    fold,
  );

  /** @type {(made: HTMLButtonElement, verb: string, label: string) => void} */
  function nameStep(made, verb, label) {
    made.title = `${verb} ${label}`.trim();
    made.setAttribute("aria-label", made.title);
    made.disabled = !label;
  }
  /** @type {(made: HTMLElement, picture: Node, count: number, time?: string) => void} */
  const showCount = (made, picture, count, time) => {
    made.toggleAttribute("data-any", count > 0);
    fill(made, picture, String(count), count > 0 && time && element("small", {}, time));
  };
  function showNews() {
    const requests = [...bench.opening.requests, ...bench.fetched];
    /** @param {(report: Report) => number} count */
    const total = (count) => requests.reduce((sum, one) => sum + count(one), 0);
    const faults = total(({ log, error }) => log.filter((line) => !line.includes(": note: ")).length + (error ? 1 : 0));
    const time = durationOf(total((report) => report.sqlMicroseconds));
    showCount(warnings, icon("warning"), faults);
    showCount(sql, icon("database"), total((report) => report.sqlCount), time);
    showCount(mail, icon("mail"), total((report) => report.mail.length + report.jobs.length));
    nameStep(undo, "Undo", bench.opening.undo);
    nameStep(redo, "Redo", bench.opening.redo);
  }
  function refresh() {
    for (const [panel, made] of openers) made.setAttribute("aria-pressed", String(bench.panel === panel));
    bar.classList.toggle("top", bench.isOnTop);
    bar.classList.toggle("folded", bench.isFolded);
    fold.setAttribute("aria-expanded", String(!bench.isFolded));
  }
  bench.observers.push(refresh);
  bench.newsObservers.push(showNews);
  showNews();
  return bar;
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
