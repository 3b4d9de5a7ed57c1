// Pointing at the page, selecting in it, and dragging the selection to another place.
import { element, listen } from "./dom.js";
import { Outline, place } from "./outline.js";

/** What the page needs its clicks for. */
const controls = "a[href], area, button, input, select, textarea, label, summary, video, audio, [contenteditable]";
const editorLink = 'a[href="#heitml-edit"]';
const dragThreshold = 5;

export class Pointer {
  /**
   * @param {import("./workbench.js").Workbench} bench
   * @param {import("./stage.js").Stage} stage
   */
  constructor(bench, stage) {
    this.bench = bench;
    this.pointed = new Outline(bench.owners, "pointed");
    this.selected = new Outline(bench.owners, "selected");
    /** Covers the page during a drag, which thus sees nothing of it. */
    this.veil = element("div", { class: "veil", hidden: true });
    this.dropLine = element("div", { class: "drop", hidden: true });
    /** @type {{x: number, y: number, drop?: {target: number, side: string}} | undefined} */
    this.drag = undefined;
    stage.layer.append(this.pointed.element, this.selected.element, this.dropLine, this.veil);

    stage.observers.push((event, own) => this.handle(event, own));
    listen(this.selected.label, "pointerdown", (event) => {
      this.drag = { x: event.clientX, y: event.clientY };
      this.veil.hidden = false;
    });
    const redraw = () => {
      this.pointed.draw();
      this.selected.draw();
    };
    for (const type of ["scroll", "resize", "transitionend"]) addEventListener(type, redraw, true);
    new ResizeObserver(redraw).observe(document.documentElement);
    bench.observers.push(() => this.selected.show(bench.isEditing() ? bench.selected || 0 : 0));
  }

  /**
   * @param {Event} event
   * @param {Element | null} own
   */
  handle(event, own) {
    if (this.drag) return this.continueDrag(event, this.drag);
    if (own || !(event instanceof MouseEvent) || !(event.target instanceof Element)) {
      if (own && event.type === "pointermove" && !own.closest(".trail")) this.pointed.show(0);
    } else if (event.type === "click" && event.target.closest(editorLink)) {
      this.swallow(event);
      this.bench.openEditor();
    } else if (this.bench.opening.showsHandles && event.isTrusted) {
      this.handleOnPage(event, event.target);
    }
  }

  /**
   * While a panel for editing is open, the page gets no clicks. Otherwise it gets all, and its controls stay its own.
   * @param {MouseEvent} event
   * @param {Element} target
   */
  handleOnPage(event, target) {
    const { owners } = this.bench;
    const isTaken = this.bench.isEditing() || event.altKey;
    const isForPage = !isTaken && target.closest(controls) !== null;
    if (event.type === "pointermove") {
      const tag = owners.tagOf(owners.ownerAt(target, event.clientX, event.clientY));
      this.pointed.show(tag === this.selected.node ? 0 : tag, isForPage ? "Alt+click to edit" : "");
    } else if (event.type === "pointerout" && !event.relatedTarget) {
      this.pointed.show(0);
    } else if (event.type === "click" && event.detail > 0 && !isForPage) {
      if (isTaken) this.swallow(event);
      const owner = owners.ownerAt(target, event.clientX, event.clientY);
      // A click that ends the marking of some text selects no tag.
      if (owners.tagOf(owner) !== 0 && (isTaken || !String(getSelection()))) {
        this.pointed.show(0);
        this.bench.select(owners.tagOf(owner), owner);
      }
    } else if (isTaken && /down$|up$|dblclick/.test(event.type) && target !== document.documentElement) {
      this.swallow(event);
    }
  }

  /** @param {Event} event */
  swallow(event) {
    event.preventDefault();
    event.stopImmediatePropagation();
  }

  /**
   * @param {Event} event
   * @param {NonNullable<Pointer["drag"]>} drag
   */
  continueDrag(event, drag) {
    if (event instanceof PointerEvent && event.type === "pointermove") {
      const hasLeft = Math.hypot(event.clientX - drag.x, event.clientY - drag.y) > dragThreshold;
      drag.drop = hasLeft ? this.aimAt(event.clientX, event.clientY) : undefined;
      this.dropLine.hidden = !drag.drop;
    } else if (event.type === "pointerup" || event.type === "pointercancel" || event.type === "keydown") {
      this.drag = undefined;
      this.veil.hidden = this.dropLine.hidden = true;
      if (event.type === "pointerup" && drag.drop) this.bench.save("move", this.selected.node, drag.drop);
    }
  }

  /**
   * The place beside the innermost tag of the same file, which it also shows.
   * @param {number} x
   * @param {number} y
   */
  aimAt(x, y) {
    const { owners } = this.bench;
    this.veil.hidden = true;
    const under = document.elementFromPoint(x, y);
    this.veil.hidden = false;
    const chain = owners.chainOf(under ? owners.ownerAt(under, x, y) : 0);
    const moved = owners.nodes[this.selected.node];
    const target = chain.find((number) => {
      const node = owners.nodes[number];
      return node.standsAlone && node.file === moved.file && (!node.isDetail || moved.isDetail) && node.kind !== "text";
    });
    const boxes = target && !chain.includes(this.selected.node) ? owners.boxesOf(target) : [];
    if (!target || boxes.length === 0) return undefined;
    const box = boxes.find((candidate) => y <= candidate.bottom) || boxes[0];
    const own = owners.boxesOf(this.selected.node)[0];
    const isInRow =
      own && own.top < box.bottom && box.top < own.bottom && (own.right <= box.left || box.right <= own.left);
    const isBefore = isInRow ? x < box.left + box.width / 2 : y < box.top + box.height / 2;
    if (isInRow)
      place(this.dropLine, {
        left: isBefore ? box.left - 6 : box.right + 2,
        top: box.top,
        width: 4,
        height: box.height,
      });
    else
      place(this.dropLine, {
        left: box.left,
        top: isBefore ? box.top - 6 : box.bottom + 2,
        width: box.width,
        height: 4,
      });
    return { target, side: isBefore ? "before" : "after" };
  }
}
