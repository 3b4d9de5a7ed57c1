// Starts `heitml lsp` for the heitml files of a window.
"use strict";

const vscode = require("vscode");
const { LanguageClient } = require("vscode-languageclient/node");

/** @type {LanguageClient | undefined} */
let client;

/** @param {vscode.ExtensionContext} context */
async function activate(context) {
    const command = vscode.workspace.getConfiguration("heitml").get("program", "heitml");
    const watcher = vscode.workspace.createFileSystemWatcher("**/{*.hei,*.heitml,.heitml}");
    context.subscriptions.push(watcher);
    client = new LanguageClient("heitml", "heitml", { command, args: ["lsp"] }, {
        documentSelector: [{ language: "heitml", scheme: "file" }, { language: "heitml", scheme: "untitled" }],
        synchronize: { fileEvents: watcher },
    });
    try {
        await client.start();
    } catch (error) {
        vscode.window.showErrorMessage(`Cannot start "${command} lsp" (${error}). Check the setting heitml.program.`);
    }
}

function deactivate() {
    return client && client.isRunning() ? client.stop() : undefined;
}

module.exports = { activate, deactivate };
