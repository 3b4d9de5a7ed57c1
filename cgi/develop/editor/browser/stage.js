// Where the tool bar lives, unseen by the page: in a closed shadow tree of its body, whose slot shows the body's own
// children. The document gains no element, so child counts and selectors give what they gave before.
import { element, ownPrefix } from "./dom.js";

/** @typedef {(event: Event, own: Element | null) => void} Observer */

function makeShadow() {
  // A child that names a slot would vanish, and a body can have only one shadow tree.
  if (!document.querySelector("body > [slot]")) {
    try {
      const root = document.body.attachShadow({ mode: "closed" });
      root.append(element("slot"));
      return root;
    } catch (error) {
      if (!(error instanceof DOMException)) throw error;
    }
  }
  const host = document.documentElement.appendChild(document.createElement("heitml-editor"));
  host.style.setProperty("display", "contents", "important");
  return host.attachShadow({ mode: "closed" });
}

export class Stage {
  /**
   * @param {import("./types.js").Boot} boot
   * @param {string} styles
   */
  constructor(boot, styles) {
    // A sheet that is made here needs no leave from the page's policy.
    const sheet = new CSSStyleSheet();
    sheet.replaceSync(styles);
    this.root = makeShadow();
    this.root.adoptedStyleSheets = [sheet];
    /** In the top layer, where no transform or stacking of the page reaches it. */
    this.layer = this.root.appendChild(element("div", { class: "stage", popover: "manual" }));
    const popover = /** @type {{showPopover?: () => void}} */ (/** @type {unknown} */ (this.layer));
    if (popover.showPopover) popover.showPopover();
    /** @type {Observer[]} */
    this.observers = [];
    /** @type {Element | null} */
    this.lastFocused = null;
    boot.onEvent = (event) => this.route(event);
  }

  /**
   * The element of the tool bar that an event is for. From outside a closed tree, the event itself does not tell.
   * @param {Event} event
   */
  ownTarget(event) {
    if (event.target !== this.root.host) return null;
    const touches = /** @type {TouchEvent} */ (event).changedTouches;
    const point = event instanceof MouseEvent ? event : touches && touches[0];
    if (point && !(event.type === "click" && /** @type {MouseEvent} */ (event).detail === 0)) {
      const found = this.root.elementFromPoint(point.clientX, point.clientY);
      return this.layer.contains(found) ? found : null;
    }
    const isLeaving = event.type === "blur" || event.type === "focusout";
    this.lastFocused = this.root.activeElement || (isLeaving ? this.lastFocused : null);
    return this.lastFocused;
  }

  /** @param {Event} event */
  route(event) {
    const own = this.ownTarget(event);
    if (own) {
      event.stopImmediatePropagation();
      own.dispatchEvent(new CustomEvent(ownPrefix + event.type, { bubbles: true, detail: event }));
    }
    for (const observer of this.observers) observer(event, own);
  }
}
