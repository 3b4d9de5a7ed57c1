// The editor's state in this page, and the actions that change it. The views observe it.
import { Owners } from "./owners.js";
import { reload } from "./watcher.js";

/** @typedef {import("./types.js").PanelName} PanelName */

export class Workbench {
  /**
   * @param {import("./server.js").Server} server
   * @param {import("./types.js").Opening} opening
   */
  constructor(server, opening) {
    this.server = server;
    this.opening = opening;
    this.owners = new Owners(opening);
    /** @type {(() => void)[]} */
    this.observers = [];
    /** @type {(message: string, isProblem?: boolean) => void} */
    this.notify = () => undefined;
    /** Whether the open form holds something that is not saved. */
    this.isDirty = () => false;
    this.isBusy = false;
    this.hasToldOfChange = false;

    /** @type {import("./types.js").View} */
    const view = opening.view ? JSON.parse(opening.view) : { page: "", panel: "" };
    const place = view.page === opening.page ? view.selected : undefined;
    const starts = opening.nodes.map((node) => place && node.file === place.file && node.start === place.start);
    // The file may start where its first tag does.
    const tag = place && place.isFile ? -1 : starts.indexOf(true, 1);
    const found = tag > 0 ? tag : starts.indexOf(true);
    /** @type {number | undefined} */
    this.selected = found < 0 ? undefined : found;
    /** The innermost node at the click, which the trail leads down to. */
    this.innermost = this.selected;
    const isOutdated = view.panel === "insert" || (view.panel === "tag" && found < 0);
    /** @type {PanelName} */
    this.panel = isOutdated ? "" : view.panel;
    this.isOnLeft = Boolean(view.isOnLeft);
    this.notice = view.notice || "";
  }

  isEditing() {
    return this.panel === "tag" || this.panel === "insert";
  }

  /** @param {Partial<import("./types.js").View>} [changes] */
  remember(changes = {}) {
    const node = this.selected === undefined ? undefined : this.opening.nodes[this.selected];
    const selected = node && { file: node.file, start: node.start, isFile: this.selected === 0 };
    const view = { page: this.opening.page, panel: this.panel, isOnLeft: this.isOnLeft, selected, ...changes };
    return this.server.ask("remember", { view: JSON.stringify(view) });
  }

  publish() {
    for (const observer of this.observers) observer();
    this.remember().catch((error) => this.notify(error.message, true));
  }

  /** Whether the open form holds nothing that would be lost. If it does, the user is told. */
  mayLeaveForm() {
    if (!this.isDirty()) return true;
    const advice = this.panel === "insert" ? "Insert the tag or close the panel" : "Save or revert your changes";
    this.notify(`${advice} first.`, true);
    return false;
  }

  /**
   * Drops what the open form holds.
   * @param {PanelName} panel
   */
  show(panel) {
    this.panel = panel;
    if (!this.isEditing()) this.selected = undefined;
    this.publish();
  }

  /**
   * @param {number} number
   * @param {number} [innermost]
   */
  select(number, innermost = this.innermost) {
    if (this.isBusy) return;
    if (this.panel === "tag" && !this.mayLeaveForm()) return;
    this.selected = number;
    this.innermost = innermost !== undefined && this.owners.chainOf(innermost).includes(number) ? innermost : number;
    this.show(this.panel === "insert" ? "insert" : "tag");
  }

  openEditor() {
    const [file] = this.opening.nodes;
    const selected = file && { file: file.file, start: file.start, isFile: true };
    if (!this.opening.showsHandles) this.act("show-handles", {}, () => ({ panel: "tag", selected }));
    else if (file) this.select(0);
  }

  /** @param {boolean} areShown */
  setHandles(areShown) {
    if (this.mayLeaveForm()) this.act(areShown ? "show-handles" : "hide-handles", {}, () => ({ panel: "" }));
  }

  /** @param {"undo" | "redo"} direction */
  travel(direction) {
    const done = direction === "undo" ? "Undone" : "Redone";
    if (!this.mayLeaveForm()) return;
    this.act(direction, {}, ({ label }) => ({ notice: `${done}: ${label}`, selected: undefined }));
  }

  /**
   * @param {string} action
   * @param {number} node
   * @param {object} [rest]
   */
  save(action, node, rest = {}) {
    const { file } = this.opening.nodes[node];
    const savesForm = ["parameters", "source", "insert"].includes(action);
    if (!savesForm && !this.mayLeaveForm()) return;
    const isFile = node === 0 && action === "source";
    this.act("save", { action, node, ...rest }, ({ focus }) => ({
      panel: "tag",
      selected: focus === undefined ? undefined : { file, start: focus, isFile },
      notice: `Saved ${file}`,
    }));
  }

  /**
   * Has the server change something, and loads the page again; or tells why not.
   * @param {string} command
   * @param {object} order
   * @param {(answer: {focus?: number, label?: string}) => Partial<import("./types.js").View>} viewAfter
   */
  async act(command, order, viewAfter) {
    if (this.isBusy) return;
    this.isBusy = true;
    try {
      await this.remember(viewAfter(await this.server.ask(command, order)));
      this.reload();
    } catch (error) {
      this.isBusy = false;
      this.notify(/** @type {Error} */ (error).message, true);
    }
  }

  reload() {
    this.isBusy = true;
    reload(this.opening.requests[this.opening.requests.length - 1].method);
  }

  /**
   * A request would apply it for good, perhaps half written. So only a page that has failed reloads by itself.
   * @param {string} file
   */
  noteMigration(file) {
    if (this.opening.requests[this.opening.requests.length - 1].status >= 500) this.noteChange(file);
    else this.notify(`The migration ${file} has changed. Reload the page when it is ready to be applied.`, true);
  }

  /** @param {string} file */
  noteChange(file) {
    if (this.isBusy) return;
    if (!this.isDirty()) return this.reload();
    if (!this.hasToldOfChange) this.notify(`${file} has changed. The page reloads when you close the form.`, true);
    this.hasToldOfChange = true;
  }
}
