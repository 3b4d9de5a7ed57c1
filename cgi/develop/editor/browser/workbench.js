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
    this.isCutOff = false;
    /** @type {import("./types.js").Report[]} The requests that the page has sent. */
    this.fetched = [];
    /** @type {(() => void)[]} They hear of such requests, and of changes to the history. */
    this.newsObservers = [];
    /** @type {(message: string) => void} Has the open form go to the place that an error names. */
    this.goToError = () => undefined;

    /** @type {import("./types.js").View} */
    const view = opening.view ? JSON.parse(opening.view) : { page: "", panel: "" };
    const place = view.page === opening.page ? view.selected : undefined;
    // In another text of the file, another tag may start there.
    const starts = opening.nodes.map(
      ({ file, start, version }) =>
        place && file === place.file && start === place.start && (place.isFile || version === place.version),
    );
    // The file may start where its first tag does.
    const tag = place && place.isFile ? -1 : starts.indexOf(true, 1);
    const found = place && place.isFile ? starts.indexOf(true) : tag;
    /** @type {number | undefined} */
    this.selected = found < 0 ? undefined : found;
    /** The innermost node at the click, which the trail leads down to. */
    this.innermost = this.selected;
    const isOutdated = view.panel === "insert" || (view.panel === "tag" && found < 0);
    /** @type {PanelName} */
    this.panel = isOutdated ? "" : view.panel;
    this.isOnLeft = Boolean(view.isOnLeft);
    this.isOnTop = Boolean(view.isOnTop);
    this.isFolded = Boolean(view.isFolded);
    this.notice = view.notice || "";
    this.inserted = view.inserted;
    /** For the first form that opens. */
    this.focus = found < 0 ? undefined : view.focus;
  }

  /** The request that gave this page. */
  request() {
    return this.opening.requests[this.opening.requests.length - 1];
  }

  /** Brings the new tag into view, or says why it cannot be seen. */
  revealInserted() {
    const { selected, owners } = this;
    const saved = `${this.notice}, but <${this.inserted}> does not show`;
    const { error } = this.request();
    if (!selected || owners.boxesOf(selected).length === 0) {
      const cause = error || "it writes nothing visible, or that part of the page did not run";
      return this.notify(`${saved}: ${cause}. Undo takes it out again.`, true);
    }
    const part = owners.parts.find(({ owner, node }) => {
      const isShown = !(node instanceof Element) || node.getClientRects().length > 0;
      return isShown && owners.chainOf(owner).includes(selected);
    });
    const first = part && (part.node instanceof Element ? part.node : part.node.parentElement);
    if (first) first.scrollIntoView({ block: "center" });
    this.notify(this.notice);
  }

  isEditing() {
    return this.panel === "tag" || this.panel === "insert";
  }

  /** @param {Partial<import("./types.js").View>} [changes] */
  remember(changes = {}) {
    const node = this.selected === undefined ? undefined : this.opening.nodes[this.selected];
    const selected = node && { file: node.file, start: node.start, version: node.version, isFile: !this.selected };
    const { panel, isOnLeft, isOnTop, isFolded } = this;
    const view = { page: this.opening.page, panel, isOnLeft, isOnTop, isFolded, selected, ...changes };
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
    const order = { label: this.opening[direction] };
    this.act(direction, order, ({ label }) => ({ notice: `${done}: ${label}`, selected: undefined }));
  }

  /**
   * @param {string} action
   * @param {number} node
   * @param {object} [rest]
   * @param {Partial<import("./types.js").View>} [view]
   */
  save(action, node, rest = {}, view = {}) {
    const { file } = this.opening.nodes[node];
    const savesForm = ["parameters", "source", "insert"].includes(action);
    if (!savesForm && !this.mayLeaveForm()) return;
    const isFile = node === 0 && action === "source";
    this.act("save", { action, node, ...rest }, ({ focus, version }) => ({
      panel: "tag",
      selected: focus === undefined ? undefined : { file, start: focus, version, isFile },
      notice: `Saved ${file}`,
      ...view,
    }));
  }

  /** @param {object} order */
  async createPage(order) {
    if (this.isBusy) return;
    this.isBusy = true;
    try {
      const { address } = await this.server.ask("create", order);
      await this.remember({ panel: "", notice: `Created ${this.opening.missingPage}` });
      // Without clean URLs, only the file's own name leads to it.
      if (location.pathname.endsWith("/") || location.pathname.endsWith(".hei")) this.reload();
      else location.replace(address);
    } catch (error) {
      this.isBusy = false;
      this.notify(/** @type {Error} */ (error).message, true);
    }
  }

  /**
   * Has the server change something, and loads the page again; or tells why not.
   * @param {string} command
   * @param {object} order
   * @param {(answer: {focus?: number, version?: string, label?: string}) => Partial<import("./types.js").View>} viewAfter
   */
  async act(command, order, viewAfter) {
    if (this.isBusy) return;
    this.isBusy = true;
    try {
      await this.remember(viewAfter(await this.server.ask(command, order)));
      this.reload();
    } catch (error) {
      const { message } = /** @type {Error} */ (error);
      this.isBusy = false;
      this.notify(message, true);
      this.goToError(message);
    }
  }

  reload() {
    this.isBusy = true;
    reload(this.request().method);
  }

  /** @param {import("./types.js").News} news */
  noteNews({ changed, migration, requests, undo, redo }) {
    const mostFetched = 100;
    if (requests.length > 0 || undo !== this.opening.undo || redo !== this.opening.redo) {
      Object.assign(this.opening, { undo, redo });
      this.fetched = [...this.fetched, ...requests].slice(-mostFetched);
      for (const observer of this.newsObservers) observer();
    }
    if (changed) this.noteChange(changed);
    else if (migration) this.noteMigration(migration);
  }

  /** What was typed stays, and can be saved unless the page has changed too. */
  async noteRestart() {
    if (this.isBusy) return;
    if (!this.isDirty()) return this.reload();
    if (this.isCutOff || (await this.server.rejoin(this.opening).catch(() => false))) return;
    this.isCutOff = true;
    this.notify("The server was restarted, and the page is not the same. Copy your input, and close the form.", true);
  }

  /**
   * A request would apply it for good, perhaps half written. So only a page that has failed reloads by itself.
   * @param {string} file
   */
  noteMigration(file) {
    if (this.request().status >= 500) this.noteChange(file);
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
