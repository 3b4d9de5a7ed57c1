// The way to the editor's half in the server.

export class Refusal extends Error {
  /**
   * @param {number} status
   * @param {string} message
   */
  constructor(status, message) {
    super(message);
    this.status = status;
  }
}

export class Server {
  /** @param {import("./types.js").Boot} boot */
  constructor(boot) {
    this.boot = boot;
  }

  /**
   * @param {string} command
   * @param {object} [order]
   * @returns {Promise<any>}
   */
  async ask(command, order = {}) {
    const response = await this.boot.fetch(this.boot.address + command, {
      method: "POST",
      // Under the page's own policy, the browser might send no Origin.
      referrerPolicy: "origin",
      headers: { "Content-Type": "application/json", "Heitml-Secret": this.boot.secret },
      body: JSON.stringify({ ...order, visit: this.boot.visit }),
    });
    const answer = await response.json();
    if (!response.ok) throw new Refusal(response.status, answer.error);
    return answer;
  }

  /**
   * Gets a new secret and a new visit, from a server that has forgotten this page.
   * @param {import("./types.js").Opening} opening
   * @returns {Promise<boolean>} Whether the page is still made of the same tags.
   */
  async rejoin(opening) {
    const page = await (await this.boot.fetch(location.href, { headers: { "Heitml-Rejoin": "1" } })).text();
    const found = /data-secret="(\w+)" data-visit="(\d+)"/.exec(page);
    if (!found) return false;
    const boot = { ...this.boot, secret: found[1], visit: Number(found[2]) };
    const { nodes } = await new Server(boot).ask("open");
    if (JSON.stringify(nodes) !== JSON.stringify(opening.nodes)) return false;
    this.boot = boot;
    return true;
  }

  /** @param {string} name */
  async file(name) {
    return (await this.boot.fetch(this.boot.address + name)).text();
  }
}
