// The panel that inserts a tag: first the choice, then its parameters and its place. At an address
// that has no page, it creates one.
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
    const { isErrorPage, missingPage } = bench.opening;
    /** The error page gets a tag only at a place that was chosen in it. */
    this.isForPage = bench.selected === undefined && (isErrorPage || missingPage !== "");
    if (this.isForPage && !missingPage) {
      const advice = "No page can be made at this address. To add to the site's error page, select a part of it first.";
      fill(this.body, element("p", { class: "quiet" }, advice));
      return;
    }
    bench.server.ask(this.isForPage ? "layouts" : "offers").then(
      (offers) => (this.isForPage ? this.showLayouts(offers) : this.showOffers(offers)),
      (error) => bench.notify(error.message, true),
    );
    this.refresh();
  }

  /** @param {import("./types.js").Offer[]} layouts */
  showLayouts(layouts) {
    this.bench.isDirty = () => false;
    /** @type {(tag: string, about: string, choose: () => void) => Node} */
    const row = (tag, about, choose) =>
      button({ class: "offer", "data-tag": tag }, choose, element("code", {}, tag), element("span", {}, about));
    const rows = layouts.map(({ group, signature }) =>
      row(signature.name, `In the layout from ${group}`, () =>
        this.showForm(() => this.showLayouts(layouts), signature, []),
      ),
    );
    const plain = row("html", "Create it without a layout", () => this.bench.createPage({ tag: "" }));
    fill(this.body, element("div", { class: "scroller offers" }, ...rows, plain));
  }

  target() {
    return this.bench.selected === undefined ? this.bench.opening.home || 0 : this.bench.selected;
  }

  /** Follows the selection, which says where the tag goes. */
  refresh() {
    if (this.isForPage) return;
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
        const choose = () => this.showForm(() => this.showOffers(offers), signature, []);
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
      const back = () => this.showOffers(offers);
      const choose = () =>
        offer && this.showForm(back, offer.signature, [{ name: "relation", kind: "text", value: table }]);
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
   * @param {() => void} goBack
   * @param {Signature} signature
   * @param {Setting[]} values
   */
  showForm(goBack, signature, values) {
    const parameters = new ParameterForm(signature, values, () => undefined);
    const content = element("textarea", { id: "content", class: "source", rows: "2", spellcheck: "false" });
    this.bench.isDirty = () => parameters.changes().length > 0 || content.value !== "";
    const leave = () => (!this.bench.isDirty() || confirm("Drop what you have typed?")) && goBack();
    const form = element(
      "form",
      {},
      element(
        "div",
        { class: "scroller" },
        parameters.element,
        signature.hasContent &&
          !this.isForPage &&
          element(
            "div",
            { class: "field content" },
            element("label", { for: "content" }, "Content, as source"),
            content,
          ),
      ),
      !this.isForPage && this.placing,
      element(
        "footer",
        {},
        button({ class: "back" }, leave, icon("back"), this.isForPage ? "All layouts" : "All tags"),
        element("button", { class: "primary" }, this.isForPage ? "Create the page" : `Insert ${signature.name}`),
      ),
    );
    form.addEventListener("submit", (event) => {
      event.preventDefault();
      const order = { tag: signature.name, values: parameters.settings(), content: content.value, side: this.side };
      if (this.isForPage) this.bench.createPage(order);
      else this.bench.save("insert", this.target(), order, { inserted: signature.name });
    });
    const about = [element("code", {}, signature.name), " ", ...prose(signature.description)];
    fill(this.body, element("p", { class: "about" }, ...about), form);
  }
}
