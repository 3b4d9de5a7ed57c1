// A text area that wraps, with the file's line numbers. They stand in a copy of the text that lies under it.
import { element, fill, listen } from "./dom.js";

export class SourceBox {
  /**
   * @param {string} text
   * @param {import("./types.js").SourceNode} node
   * @param {() => void} onChange
   */
  constructor(text, node, onChange) {
    this.node = node;
    this.area = element("textarea", {
      id: "source",
      class: "source whole",
      spellcheck: "false",
      "aria-label": "Source",
    });
    this.area.value = text;
    this.lines = element("div", { class: "lines", "aria-hidden": "true" });
    this.element = element("div", { class: "numbered" }, this.lines, this.area);
    listen(this.area, "input", () => {
      this.draw();
      onChange();
    });
    this.draw();
  }

  draw() {
    const lines = this.area.value.split("\n");
    while (this.lines.children.length > lines.length) this.lines.children[lines.length].remove();
    lines.forEach((line, index) => {
      const row =
        this.lines.children[index] ||
        this.lines.appendChild(element("div", { "data-line": String(this.node.line + index) }));
      if (row.textContent !== line) fill(row, line);
      row.classList.remove("wrong");
    });
  }

  /**
   * Marks the line that the message names and puts the caret there, if the box holds it.
   * @param {string} message
   */
  goToError(message) {
    const [, rest] = ` ${message}`.split(` ${this.node.file}:`);
    const index = parseInt(rest, 10) - this.node.line;
    const row = index >= 0 && this.lines.children[index];
    if (!row || !this.area.isConnected) return;
    const start = this.area.value.split("\n", index).reduce((sum, line) => sum + line.length + 1, 0);
    this.area.focus({ preventScroll: true });
    this.area.setSelectionRange(start, start);
    row.classList.add("wrong");
    row.scrollIntoView({ block: "nearest" });
  }
}
