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

  /** @param {string} name */
  async file(name) {
    return (await this.boot.fetch(this.boot.address + name)).text();
  }
}
