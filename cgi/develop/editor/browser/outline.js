// The frame round a node's output, with a label that names its tag, file and line.
import { element, fill, icon, titleOf } from "./dom.js";

const margin = 3;

/**
 * @param {HTMLElement} target
 * @param {{left: number, top: number, width?: number, height?: number}} box
 */
export function place(target, box) {
  for (const [side, pixels] of Object.entries(box)) target.style.setProperty(side, `${pixels}px`);
}

export class Outline {
  /**
   * @param {import("./owners.js").Owners} owners
   * @param {"pointed" | "selected"} role
   */
  constructor(owners, role) {
    this.owners = owners;
    this.role = role;
    /** 0 shows nothing. */
    this.node = 0;
    this.frames = element("div");
    this.label = element("div", { class: "label" });
    this.element = element("div", { class: `outline ${role}`, hidden: true }, this.frames, this.label);
  }

  /**
   * @param {number} number
   * @param {string} [hint]
   */
  show(number, hint = "") {
    this.node = number;
    if (number !== 0) {
      const node = this.owners.nodes[number];
      const isMovable = this.role === "selected" && node.standsAlone;
      this.element.dataset.kind = node.kind;
      this.label.classList.toggle("movable", isMovable);
      this.label.title = isMovable ? "Drag to move" : "";
      fill(
        this.label,
        isMovable && icon("grip"),
        element("b", {}, titleOf(node)),
        element("span", {}, `${node.file}:${node.line}`),
        hint && element("i", {}, hint),
      );
    }
    this.draw();
  }

  draw() {
    const boxes = this.node === 0 ? [] : this.owners.boxesOf(this.node);
    this.element.hidden = boxes.length === 0;
    if (boxes.length === 0) return;
    while (this.frames.children.length > boxes.length) this.frames.children[0].remove();
    boxes.forEach((box, index) => {
      const frame = this.frames.children[index] || this.frames.appendChild(element("div", { class: "frame" }));
      const size = { width: box.width + 2 * margin, height: box.height + 2 * margin };
      place(/** @type {HTMLElement} */ (frame), { left: box.left - margin, top: box.top - margin, ...size });
    });
    const first = boxes.find((box) => box.bottom > 0 && box.top < innerHeight);
    this.label.hidden = !first;
    if (!first) return;
    const left = Math.max(0, Math.min(first.left - margin, innerWidth - this.label.offsetWidth));
    place(this.label, { left, top: Math.max(0, first.top - margin - this.label.offsetHeight - 2) });
  }
}
