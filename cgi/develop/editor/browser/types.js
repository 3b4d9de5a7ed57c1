// The shapes that the modules share. Those from the server are written in descriptions.cpp and markup.cpp.

/**
 * @typedef {object} Boot
 * @property {string} address The editor's folder on the server.
 * @property {string} secret
 * @property {number} visit
 * @property {typeof fetch} fetch As it was before the page could wrap it.
 * @property {(event: Event) => void} onEvent
 */

/**
 * A tag, element or text in a source, as it ran in one chain of calls. Node 0 is the page's file.
 * @typedef {object} SourceNode
 * @property {number} parent
 * @property {"file" | "call" | "statement" | "definition" | "element" | "text"} kind
 * @property {string} name
 * @property {string} file
 * @property {number} line
 * @property {number} start
 * @property {string} version Of the file's text, in which that start counts.
 * @property {boolean} isDetail Pointing at it means its parent.
 * @property {boolean} standsAlone
 * @property {boolean} hasContent
 */

/** @typedef {[sample: string, parts: [length: number, owner: number][]]} TextBone */
/** @typedef {[name: string, id: string, owner: number, children: (ElementBone | TextBone)[]]} ElementBone */

/** @typedef {{text: string, microseconds: number, place: string, fate: "" | "failed" | "rolled back"}} Step */
/**
 * @typedef {object} Report
 * @property {string} method
 * @property {string} target
 * @property {number} status
 * @property {string} [error]
 * @property {string[]} log
 * @property {Step[]} sql
 * @property {number} sqlCount
 * @property {number} sqlMicroseconds
 * @property {Step[]} mail
 * @property {Step[]} jobs
 */

/**
 * @typedef {object} Opening
 * @property {string} page The page's file, or the one that keeps it from compiling.
 * @property {boolean} isErrorPage That file is the site's error page, since the address has no page to run.
 * @property {string} missingPage The file to create, at an address that has no page.
 * @property {ElementBone} [skeleton] Missing when the page is too large.
 * @property {SourceNode[]} nodes
 * @property {number} [home] Where a new tag goes when nothing is selected.
 * @property {Report[]} requests The redirects that led to the page, and then the page's own.
 * @property {boolean} showsHandles
 * @property {boolean} hasToolBar
 * @property {string} undo
 * @property {string} redo
 * @property {string} view
 */

/** @typedef {"absent" | "text" | "number" | "boolean" | "source"} Kind */
/** @typedef {{name: string, kind: Kind, value: string}} Setting */
/** @typedef {{name: string, isRequired: boolean, isOutput: boolean, fallback: Setting}} Parameter */
/**
 * @typedef {object} Signature
 * @property {string} name
 * @property {string} description
 * @property {string} place
 * @property {Parameter[]} parameters
 * @property {boolean} hasContent
 * @property {boolean} takesExtras
 */

/**
 * @typedef {object} Details
 * @property {string} source
 * @property {Signature} [signature]
 * @property {Setting[]} values
 * @property {boolean} canGoUp
 * @property {boolean} canGoDown
 * @property {string} obstacle Why the file cannot be written, or nothing.
 */

/** @typedef {{changed: string, migration: string, requests: Report[], undo: string, redo: string}} News */
/** @typedef {{selector: string, caret?: number, asSource?: boolean}} Focus */
/** @typedef {{group: string, signature: Signature}} Offer */
/** @typedef {{tags: Offer[], tables: string[], databaseProblem: string}} Offers */
/** @typedef {"" | "tag" | "insert" | "warnings" | "sql" | "mail"} PanelName */

/**
 * What outlives a reload.
 * @typedef {object} View
 * @property {string} page
 * @property {PanelName} panel
 * @property {boolean} [isOnLeft]
 * @property {boolean} [isOnTop]
 * @property {boolean} [isFolded]
 * @property {{file: string, start: number, version?: string, isFile: boolean}} [selected]
 * @property {string} [inserted] The name of the tag that is new.
 * @property {Focus} [focus]
 * @property {string} [notice]
 */

export {};
