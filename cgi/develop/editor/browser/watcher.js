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
 * @param {(news: import("./types.js").News) => void} onNews A changed file is told again and again, the rest once.
 * @param {() => Promise<void>} onRestart
 */
export function watch(server, onNews, onRestart) {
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
      const address = location.href.split("#")[0];
      if (!document.hidden) onNews(await server.ask("poll", { resources: [...resources], address }));
    } catch (error) {
      // A refusal comes from a server that was restarted. One that is away gives none, and is waited for.
      if (error instanceof Refusal) await onRestart();
    }
    setTimeout(poll, pauseMilliseconds);
  }
  poll();
}
