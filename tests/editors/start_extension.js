// usage: node start_extension.js FOLDER PROGRAM. Activates the extension with stand-ins for VS Code and its client, which
// start the server that the extension names over the real client's transport. Prints what came of it.
"use strict";

const { spawn } = require("child_process");
const Module = require("module");
const path = require("path");
const { createMessageConnection } = require("vscode-jsonrpc/node");

const [folder, program] = process.argv.slice(2);
const manifest = require(path.join(folder, "package.json"));
const settings = manifest.contributes.configuration.properties;

class LanguageClient {
    constructor(id, name, server) {
        this.server = server;
    }
    async start() {
        const child = spawn(this.server.command, this.server.args);
        await new Promise((resolve, reject) => child.on("spawn", resolve).on("error", reject));
        this.connection = createMessageConnection(child.stdout, child.stdin);
        this.connection.listen();
        console.log("started", (await this.connection.sendRequest("initialize", {})).serverInfo.name);
    }
    isRunning() {
        return this.connection !== undefined;
    }
    async stop() {
        await this.connection.sendRequest("shutdown");
        await this.connection.sendNotification("exit");
        console.log("stopped");
    }
}

const standIns = {
    "vscode-languageclient/node": { LanguageClient },
    vscode: {
        window: { showErrorMessage: console.log },
        workspace: {
            createFileSystemWatcher: () => ({}),
            getConfiguration: section => ({ get: name => settings[`${section}.${name}`] && program }),
        },
    },
};
const load = Module._load;
Module._load = (name, ...rest) => standIns[name] || load(name, ...rest);

const extension = require(path.join(folder, manifest.main));
extension.activate({ subscriptions: [] }).then(extension.deactivate);
