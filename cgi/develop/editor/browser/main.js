// Puts the parts together, once the page is parsed.
import { makePanel } from "./panel.js";
import { Pointer } from "./pointer.js";
import { Server } from "./server.js";
import { Stage } from "./stage.js";
import { makeNotice, makeToolBar } from "./toolbar.js";
import { watch } from "./watcher.js";
import { Workbench } from "./workbench.js";

/**
 * @param {Workbench} bench
 * @param {Stage} stage
 */
function showToolBar(bench, stage) {
  const pointer = new Pointer(bench, stage);
  stage.layer.append(makePanel(bench, pointer.pointed), makeNotice(bench), makeToolBar(bench));
  stage.observers.push((event, own) => {
    const isEscape = event instanceof KeyboardEvent && event.type === "keydown" && event.key === "Escape";
    if (isEscape && (own || bench.isEditing()) && bench.mayLeaveForm()) bench.show("");
  });
  bench.publish();
  addEventListener("beforeunload", (event) => {
    if (bench.isBusy || !bench.isDirty()) return;
    event.preventDefault();
    event.returnValue = true;
  });
  if (bench.inserted && bench.opening.skeleton) bench.revealInserted();
  else if (bench.notice) bench.notify(bench.notice);
  else if (!bench.opening.skeleton) bench.notify("This page is too large for pointing at its parts.");
}

/** @param {import("./types.js").Boot} boot */
export async function start(boot) {
  const server = new Server(boot);
  const [opening, styles] = await Promise.all([server.ask("open"), server.file("style.css")]);
  const bench = new Workbench(server, opening);
  watch(
    server,
    (news) => bench.noteNews(news),
    () => bench.noteRestart(),
  );
  if (opening.hasToolBar && document.body instanceof HTMLBodyElement) showToolBar(bench, new Stage(boot, styles));
}
