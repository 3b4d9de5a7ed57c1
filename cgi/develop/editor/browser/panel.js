// The floating panel, which shows one sheet at a time.
import { button, element, fill, icon } from "./dom.js";
import { inspector } from "./inspector.js";
import { Palette } from "./palette.js";
import { reportSheet } from "./reports.js";

/** @typedef {{title: Node | string, subtitle: string, body: HTMLElement}} Sheet */

/** With its margin, as in style.css. */
const formWidth = 388;
const sourceWidth = 616;

/**
 * @param {import("./workbench.js").Workbench} bench
 * @param {import("./outline.js").Outline} preview
 */
export function makePanel(bench, preview) {
  const panel = element("aside", { class: "panel", hidden: true, "aria-label": "heitml editor" });
  /** @type {Palette | undefined} */
  let palette;

  /** @returns {Sheet | undefined} */
  function currentSheet() {
    palette = bench.panel === "insert" ? new Palette(bench) : undefined;
    if (palette && palette.isForPage) {
      return { title: "New page", subtitle: bench.opening.missingPage, body: palette.body };
    }
    if (palette) return { title: "Insert", subtitle: "A tag of the site or the library", body: palette.body };
    if (bench.panel === "tag") return inspector(bench, preview);
    return bench.panel === "" || bench.panel === "insert"
      ? undefined
      : reportSheet(bench.panel, bench.opening.requests, bench.fetched);
  }

  function changeSide() {
    bench.isOnLeft = panel.classList.toggle("left");
    bench.remember().catch((error) => bench.notify(error.message, true));
  }

  function draw() {
    if (palette && bench.panel === "insert") return palette.refresh();
    bench.isDirty = () => false;
    const sheet = currentSheet();
    panel.hidden = !sheet;
    if (!sheet) return fill(panel);
    // It steps aside when it would hide the whole selection.
    const [box] = bench.selected ? bench.owners.boxesOf(bench.selected) : [];
    const isSource = bench.panel === "tag" && bench.opening.nodes[bench.selected || 0].kind !== "call";
    const panelWidth = isSource ? sourceWidth : formWidth;
    const hides = box && (bench.isOnLeft ? box.right < panelWidth : box.left > innerWidth - panelWidth);
    panel.classList.toggle("left", bench.isOnLeft !== Boolean(hides));
    const header = element(
      "header",
      {},
      element("div", {}, element("h2", {}, sheet.title), element("small", {}, sheet.subtitle)),
      button({ title: "Move to the other side" }, changeSide, icon("sides")),
      button({ title: "Close without saving", class: "close" }, () => bench.show(""), icon("close")),
    );
    fill(panel, header, sheet.body);
  }
  bench.observers.push(draw);
  bench.newsObservers.push(() => {
    const scrolled = panel.querySelector(".reports");
    if (!scrolled) return;
    const { scrollTop } = scrolled;
    draw();
    panel.getElementsByClassName("reports")[0].scrollTop = scrollTop;
  });
  return panel;
}
