// The panel that inserts a tag: first the choice, then its parameters and its place.
import { button, element, fill, icon, listen, prose, titleOf } from "./dom.js";
import { ParameterForm } from "./form.js";

/** @typedef {import("./types.js").Signature} Signature */
/** @typedef {import("./types.js").Setting} Setting */

/** What each table is offered as. */
const tableTags = { dbform: "Form", dbscroller: "List" };
/** The library's tags that are needed least. */
const lastGroup = "Page";

export class Palette {
  /** @param {import("./workbench.js").Workbench} bench */
  constructor(bench) {
    this.bench = bench;
    this.side = "after";
    this.placing = element("div", { class: "placing" });
    this.body = element("div", { class: "sheet" }, element("p", { class: "quiet" }, "Reading the site…"));
    bench.server.ask("offers").then(
      (offers) => this.showOffers(offers),
      (error) => bench.notify(error.message, true),
    );
    this.refresh();
  }

  target() {
    return this.bench.selected === undefined ? this.bench.opening.home || 0 : this.bench.selected;
  }

  /** Follows the selection, which says where the tag goes. */
  refresh() {
    const node = this.bench.opening.nodes[this.target()];
    const possible = { before: node.standsAlone, inside: node.hasContent, after: node.standsAlone };
    if (this.bench.selected === undefined || !node.standsAlone) this.side = "inside";
    else if (this.shownTarget !== this.target()) this.side = "after";
    /** @type {number | undefined} */
    this.shownTarget = this.target();
    const sides = Object.entries(possible).map(([side, isPossible]) => {
      const choose = () => {
        this.bench.selected = this.target();
        this.side = side;
        this.refresh();
      };
      return button({ class: side, disabled: !isPossible, "aria-pressed": String(side === this.side) }, choose, side);
    });
    fill(
      this.placing,
      element("div", { class: "choice" }, ...sides),
      element(
        "p",
        {},
        element("code", {}, titleOf(node)),
        ` in ${node.file}:${node.line}. Click the page for another place.`,
      ),
    );
  }

  /** @param {import("./types.js").Offers} offers */
  showOffers(offers) {
    this.bench.isDirty = () => false;
    const search = element("input", { type: "search", placeholder: "Find a tag or table", "aria-label": "Find" });
    const list = element("div", { class: "scroller offers" });
    const draw = () => fill(list, ...this.groupsOf(offers, search.value.trim().toLowerCase()));
    listen(search, "input", draw);
    draw();
    fill(this.body, search, list);
    search.focus();
  }

  /**
   * @param {import("./types.js").Offers} offers
   * @param {string} wanted
   */
  groupsOf(offers, wanted) {
    /** @type {Map<string, HTMLElement[]>} */
    const groups = new Map();
    /** @type {(group: string, row: HTMLElement) => unknown} */
    const add = (group, row) => groups.set(group, [...(groups.get(group) || []), row]);
    const addTags = (/** @type {boolean} */ ofLibrary) => {
      for (const { group, signature } of offers.tags) {
        if (signature.place.startsWith("(library)") !== ofLibrary) continue;
        if (!`${signature.name} ${group}`.toLowerCase().includes(wanted)) continue;
        const names = signature.parameters.map(({ name }) => name).join(" ");
        const about = element("span", {}, ...prose(signature.description || names));
        const choose = () => this.showForm(offers, signature, []);
        add(
          group,
          button({ class: "offer", "data-tag": signature.name }, choose, element("code", {}, signature.name), about),
        );
      }
    };
    addTags(false);
    for (const table of offers.tables.filter((name) => `${name} dbform dbscroller`.toLowerCase().includes(wanted))) {
      add("Tables", this.tableRow(offers, table));
    }
    if (offers.databaseProblem) add("Tables", element("p", { class: "quiet" }, offers.databaseProblem));
    addTags(true);
    if (groups.size === 0) return [element("p", { class: "quiet" }, "No tag or table has that name.")];
    const ordered = [...groups].sort(([one], [other]) => Number(one === lastGroup) - Number(other === lastGroup));
    return ordered.map(([group, rows]) => element("section", {}, element("h3", {}, group), ...rows));
  }

  /**
   * @param {import("./types.js").Offers} offers
   * @param {string} table
   */
  tableRow(offers, table) {
    const choices = Object.entries(tableTags).map(([name, label]) => {
      const offer = offers.tags.find(({ signature }) => signature.name === name);
      const choose = () =>
        offer && this.showForm(offers, offer.signature, [{ name: "relation", kind: "text", value: table }]);
      return offer && button({ class: name, title: `A ${name} for ${table}` }, choose, label);
    });
    return element(
      "div",
      { class: "table", "data-table": table },
      icon("database"),
      element("code", {}, table),
      ...choices,
    );
  }

  /**
   * @param {import("./types.js").Offers} offers
   * @param {Signature} signature
   * @param {Setting[]} values
   */
  showForm(offers, signature, values) {
    const parameters = new ParameterForm(signature, values, () => undefined);
    const content = element("textarea", { id: "content", class: "source", rows: "2", spellcheck: "false" });
    this.bench.isDirty = () => parameters.changes().length > 0 || content.value !== "";
    const form = element(
      "form",
      {},
      element(
        "div",
        { class: "scroller" },
        parameters.element,
        signature.hasContent &&
          element(
            "div",
            { class: "field content" },
            element("label", { for: "content" }, "Content, as source"),
            content,
          ),
      ),
      this.placing,
      element(
        "footer",
        {},
        button({ class: "back" }, () => this.showOffers(offers), icon("back"), "All tags"),
        element("button", { class: "primary" }, `Insert ${signature.name}`),
      ),
    );
    form.addEventListener("submit", (event) => {
      event.preventDefault();
      const order = { tag: signature.name, values: parameters.settings(), content: content.value, side: this.side };
      this.bench.save("insert", this.target(), order);
    });
    const about = [element("code", {}, signature.name), " ", ...prose(signature.description)];
    fill(this.body, element("p", { class: "about" }, ...about), form);
  }
}
