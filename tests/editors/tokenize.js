// usage: node tokenize.js GRAMMAR, with a JSON array of texts as input. Prints for each text the scopes of each of its
// UTF-16 units, and whether every rule that it opened was closed.
"use strict";

const fs = require("fs");
const oniguruma = require("vscode-oniguruma");
const textmate = require("vscode-textmate");

// In place of an editor's grammar for JavaScript, one whose strings would hide a tag.
const script = { scopeName: "source.js", patterns: [{ name: "string.quoted.js", begin: "\"", end: "\"" }] };

function tokenize(grammar, text) {
    const scopes = [];
    let state = textmate.INITIAL;
    for (const line of text.split("\n")) {
        const result = grammar.tokenizeLine(line, state);
        for (let offset = 0; offset < line.length; ++offset)
            scopes.push(result.tokens.find(token => offset < token.endIndex).scopes.join(" "));
        scopes.push("");
        state = result.ruleStack;
    }
    return { scopes, isClosed: state.depth === 1 };
}

async function main(path) {
    await oniguruma.loadWASM(fs.readFileSync(require.resolve("vscode-oniguruma/release/onig.wasm")));
    const own = textmate.parseRawGrammar(fs.readFileSync(path, "utf8"), path);
    const registry = new textmate.Registry({
        onigLib: Promise.resolve(oniguruma),
        loadGrammar: async name => [own, script].find(grammar => grammar.scopeName === name),
    });
    const grammar = await registry.loadGrammar(own.scopeName);
    const texts = JSON.parse(fs.readFileSync(0, "utf8"));
    process.stdout.write(JSON.stringify(texts.map(text => tokenize(grammar, text))));
}

main(process.argv[2]);
