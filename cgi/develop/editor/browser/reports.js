// The panels that tell what a request did: its warnings, its SQL, its mail and its jobs.
import { element } from "./dom.js";

/** @typedef {import("./types.js").Report} Report */
/** @typedef {import("./types.js").Step} Step */

/** @param {number} microseconds */
export function durationOf(microseconds) {
  const milliseconds = microseconds / 1000;
  return `${milliseconds.toFixed(milliseconds < 1 ? 2 : milliseconds < 100 ? 1 : 0)} ms`;
}

/** @param {Report} report */
function warningsOf({ error, log }) {
  const lines = log.map((line) => {
    const [, place, level, message] = /^(.*?): (warning|note|error): ([^]*)$/.exec(line) || ["", "", "warning", line];
    return { place, level, message };
  });
  return [...(error ? [{ place: "", level: "error", message: error }] : []), ...lines].map(
    ({ place, level, message }) =>
      element("article", { class: level }, element("p", {}, message), place && element("small", {}, place)),
  );
}

/** @param {string} sql */
function coloured(sql) {
  const words = `select from where insert into values update set delete join left on order group by having limit offset
    and or not null as desc asc create table returning begin commit rollback`.split(/\s+/);
  const pattern = new RegExp(`('(?:[^']|'')*'|"[^"]*"|\\b(?:${words.join("|")})\\b)`, "i");
  return sql.split(pattern).map((part, index) => {
    if (index % 2 === 0 || part.startsWith('"')) return part;
    return element(part.startsWith("'") ? "q" : "b", {}, part);
  });
}

/** A statement about the database's catalogue, or about one of heitml's own tables. */
const housekeeping =
  /\b(?:from|into|update|exists)\s+["`]?(?:sqlite_master|pragma_\w+|information_schema|pg_\w+|heitml_\w+)\b/i;

/**
 * @param {Step} step
 * @param {import("./dom.js").Child[]} content
 */
const articleOf = ({ fate }, ...content) =>
  element("article", { class: fate && "error" }, fate && element("strong", {}, fate), ...content);

/** @param {Report} report */
function statementsOf({ sql, sqlCount }) {
  const slowest = Math.max(1, ...sql.map((step) => step.microseconds));
  const rowOf = (/** @type {Step} */ step) => {
    const bar = element("div", { class: "bar" });
    bar.style.width = `${(100 * step.microseconds) / slowest}%`;
    return articleOf(
      step,
      element("pre", {}, ...coloured(step.text.trim().replace(/\n\s+/g, "\n"))),
      element("small", {}, step.place, element("time", {}, durationOf(step.microseconds))),
      bar,
    );
  };
  // The last line holds the bound values.
  const folded = sql.filter(({ text, fate }) => fate !== "failed" && housekeeping.test(text.replace(/\n-- .*$/, "")));
  const rows = sql.filter((step) => !folded.includes(step)).map(rowOf);
  const summary = element("summary", {}, `${folded.length} on the catalogue and heitml's own tables`);
  if (folded.length > 0) rows.push(element("details", {}, summary, ...folded.map(rowOf)));
  const more = sqlCount - sql.length;
  return more > 0 ? [...rows, element("p", { class: "quiet" }, `${more} more are not listed.`)] : rows;
}

/** @param {Step} step */
function jobOf(step) {
  const { file, delay, data } = JSON.parse(step.text);
  return articleOf(
    step,
    element("h4", {}, `Job ${file}${delay > 0 ? `, in ${delay} s` : ""}`),
    element("pre", {}, JSON.stringify(data, null, 2)),
    element("small", {}, step.place),
  );
}

/** @param {Step} step */
function letterOf({ text, place }) {
  const mail = JSON.parse(text);
  const fields = Object.entries(mail)
    .filter(([name]) => !["subject", "text", "html"].includes(name))
    .map(([name, value]) => [name, value && typeof value === "object" ? Object.values(value).join(", ") : value])
    .filter(([, value]) => value)
    .flatMap(([name, value]) => [element("dt", {}, name), element("dd", {}, String(value))]);
  return element(
    "article",
    {},
    element("h4", {}, mail.subject || "No subject"),
    element("dl", {}, ...fields),
    element("pre", {}, mail.text.trim()),
    mail.html && element("details", {}, element("summary", {}, "HTML"), element("pre", {}, mail.html)),
    element("small", {}, place),
  );
}

const topics = {
  warnings: { title: "Warnings", nothing: "The request gave no warnings.", rowsOf: warningsOf },
  sql: { title: "SQL", nothing: "The request ran no SQL.", rowsOf: statementsOf },
  mail: {
    title: "Mail and jobs",
    nothing: "The request sent no mail, and enqueued no job.",
    rowsOf: (/** @type {Report} */ { mail, jobs }) => [...mail.map(letterOf), ...jobs.map(jobOf)],
  },
};

/**
 * @param {keyof typeof topics} name
 * @param {Report[]} own The redirects, and then the page's request.
 * @param {Report[]} fetched
 * @returns {import("./panel.js").Sheet}
 */
export function reportSheet(name, own, fetched) {
  const reports = [...own, ...fetched];
  const { title, nothing, rowsOf } = topics[name];
  const lineOf = (/** @type {Report} */ { method, target, status }) => `${method} ${target} · ${status}`;
  const sections = reports
    .map((report) => ({ report, rows: rowsOf(report) }))
    .filter(({ rows }) => rows.length > 0)
    .map(({ report, rows }) =>
      element("section", {}, reports.length > 1 && element("h3", {}, lineOf(report)), ...rows),
    );
  const content = sections.length ? sections : [element("p", { class: "quiet" }, nothing)];
  const body = element("div", { class: "sheet" }, element("div", { class: `scroller reports ${name}` }, ...content));
  return { title, subtitle: lineOf(own[own.length - 1]), body };
}
