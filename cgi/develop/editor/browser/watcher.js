// Live reload: asks the server whether a file that the page used has changed.
import { Refusal } from "./server.js";

const pauseMilliseconds = 350;

/**
 * Loads the page again, and never repeats a submission.
 * @param {string} method
 */
export function reload(method) {
  if (method === "GET") location.reload();
  else location.replace(location.href.split("#")[0]);
}

/**
 * @param {import("./server.js").Server} server
 * @param {(file: string) => void} onChange Called again and again, until it reloads.
 * @param {(file: string) => void} onMigration Called once for each change.
 */
export function watch(server, onChange, onMigration) {
  /** @type {Set<string>} */
  const resources = new Set();
  new PerformanceObserver((entries) => {
    for (const { name } of entries.getEntries()) {
      if (name.startsWith(`${location.origin}/`) && !name.startsWith(server.boot.address)) {
        resources.add(new URL(name).pathname);
      }
    }
  }).observe({ type: "resource", buffered: true });

  async function poll() {
    try {
      const news = document.hidden ? {} : await server.ask("poll", { resources: [...resources] });
      if (news.changed) onChange(news.changed);
      else if (news.migration) onMigration(news.migration);
    } catch (error) {
      // A refusal comes from a server that was restarted. One that is away gives none, and is waited for.
      if (error instanceof Refusal) onChange("The server");
    }
    setTimeout(poll, pauseMilliseconds);
  }
  poll();
}
