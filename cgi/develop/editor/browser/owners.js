// Which node of the source wrote which part of the document. The server sends the tree that the HTML parses to, and
// this lays it over the DOM, which the page's scripts may have changed already.

/** @typedef {import("./types.js").ElementBone} ElementBone */
/** @typedef {import("./types.js").TextBone} TextBone */
/** @typedef {ElementBone | TextBone} Bone */
/**
 * An element, or a stretch of a text. `next` is the index of the first part that is not inside it.
 * @typedef {{owner: number, node: Element | Text, start: number, end: number, next: number}} Part
 */

const sampleSize = 24;
const mostBoxes = 200;

/**
 * @param {Bone} bone
 * @returns {bone is ElementBone}
 */
const isElementBone = (bone) => bone.length === 4;

/** @param {Node} node */
function significantChildren(node) {
  const isSignificant = (/** @type {Node} */ child) =>
    child instanceof Element || (child instanceof Text && /[^ \t\n\f\r]/.test(child.data));
  return /** @type {(Element | Text)[]} */ ([...node.childNodes].filter(isSignificant));
}

/**
 * The start of the first text, found along first children.
 * @param {Bone | undefined} bone
 * @returns {string}
 */
function sampleOfBone(bone) {
  if (!bone) return "";
  return isElementBone(bone) ? sampleOfBone(bone[3][0]) : bone[0].trim();
}

/**
 * @param {Element | Text | undefined} node
 * @returns {string}
 */
function sampleOfNode(node) {
  if (!node) return "";
  if (node instanceof Element) return sampleOfNode(significantChildren(node)[0]);
  const start = node.data.replace(/^[ \t\n\f\r]+/, "").slice(0, 2 * sampleSize);
  return [...start].slice(0, sampleSize).join("").trim();
}

/**
 * Pairs children with bones: first those that agree in name, id and text, then in name and id.
 * @param {(Element | Text)[]} children
 * @param {Bone[]} bones
 */
function pair(children, bones) {
  /** @type {Map<Element | Text, Bone>} */
  const pairs = new Map();
  const unpaired = new Set(bones);
  for (const withText of [true, false]) {
    /** @type {Map<string, Bone[]>} */
    const waiting = new Map();
    for (const bone of [...unpaired].reverse()) {
      const key = `${isElementBone(bone) ? `${bone[0]}#${bone[1]}` : ""} ${withText ? sampleOfBone(bone) : ""}`;
      const alike = waiting.get(key) || [];
      alike.push(bone);
      waiting.set(key, alike);
    }
    for (const child of children.filter((candidate) => !pairs.has(candidate))) {
      const name = child instanceof Element ? `${child.localName.toLowerCase()}#${child.getAttribute("id") || ""}` : "";
      const bone = (waiting.get(`${name} ${withText ? sampleOfNode(child) : ""}`) || []).pop();
      if (bone) {
        pairs.set(child, bone);
        unpaired.delete(bone);
      }
    }
  }
  return pairs;
}

/** @param {Part} part */
function rangeOf({ node, start, end }) {
  const range = document.createRange();
  range.selectNodeContents(node);
  if (node instanceof Text && end <= node.length) {
    range.setStart(node, start);
    range.setEnd(node, end);
  }
  return range;
}

/** @param {Part} part */
function boxOf(part) {
  const box = part.node instanceof Element ? part.node.getBoundingClientRect() : new DOMRect();
  return box.width || box.height ? box : rangeOf(part).getBoundingClientRect();
}

/** @param {DOMRect[]} boxes */
function unite(boxes) {
  return boxes.reduce((one, other) => {
    const left = Math.min(one.left, other.left);
    const top = Math.min(one.top, other.top);
    return new DOMRect(left, top, Math.max(one.right, other.right) - left, Math.max(one.bottom, other.bottom) - top);
  });
}

export class Owners {
  /** @param {import("./types.js").Opening} opening */
  constructor({ nodes, skeleton }) {
    this.nodes = nodes;
    /** @type {Part[]} In the document's order. */
    this.parts = [];
    /** @type {WeakMap<Node, Part[]>} */
    this.partsByNode = new WeakMap();
    if (skeleton && nodes.length) this.addElement(document.documentElement, skeleton);
  }

  /**
   * @param {Element} node
   * @param {ElementBone} bone
   */
  addElement(node, [, , owner, bones]) {
    const part = { owner, node, start: 0, end: 0, next: 0 };
    this.parts.push(part);
    this.partsByNode.set(node, [part]);
    const children = significantChildren(node);
    const pairs = pair(children, bones);
    for (const child of children) {
      const bone = pairs.get(child);
      if (bone && isElementBone(bone)) this.addElement(/** @type {Element} */ (child), bone);
      else if (bone) this.addText(/** @type {Text} */ (child), bone);
    }
    part.next = this.parts.length;
  }

  /**
   * @param {Text} node
   * @param {TextBone} bone
   */
  addText(node, [, stretches]) {
    const first = this.parts.length;
    let start = 0;
    for (const [length, owner] of stretches) {
      const end = Math.min(start + length, node.length);
      if (node.data.slice(start, end).trim()) this.parts.push({ owner, node, start, end, next: this.parts.length + 1 });
      start = end;
    }
    this.partsByNode.set(node, this.parts.slice(first));
  }

  /**
   * The innermost node that wrote what is at that point. What a script added belongs to the element round it.
   * @param {Element} target
   * @param {number} x
   * @param {number} y
   */
  ownerAt(target, x, y) {
    const holdsPoint = (/** @type {DOMRect} */ box) => x >= box.left && x < box.right && y >= box.top && y < box.bottom;
    for (const child of target.childNodes) {
      const parts = (child instanceof Text && this.partsByNode.get(child)) || [];
      const hit = parts.find((part) => [...rangeOf(part).getClientRects()].some(holdsPoint));
      if (hit) return hit.owner;
    }
    for (let node = /** @type {Element | null} */ (target); node; node = node.parentElement) {
      const parts = this.partsByNode.get(node);
      if (parts) return parts[0].owner;
    }
    return 0;
  }

  /**
   * The node and those round it, the page's file last.
   * @param {number} number
   * @returns {number[]}
   */
  chainOf(number) {
    const chain = [number];
    while (number !== 0) chain.push((number = this.nodes[number].parent));
    return chain;
  }

  /**
   * The node that pointing at this one means.
   * @param {number} number
   */
  tagOf(number) {
    return this.chainOf(number).find((outer) => outer === 0 || !this.nodes[outer].isDetail) || 0;
  }

  /**
   * A box for each unbroken stretch of the node's output.
   * @param {number} number
   */
  boxesOf(number) {
    /** @type {boolean[]} A parent comes before its children. */
    const isInside = [];
    this.nodes.forEach((node, index) => isInside.push(index === number || (index > 0 && isInside[node.parent])));
    /** @type {DOMRect[][]} */
    const stretches = [[]];
    for (let index = 0; index < this.parts.length && stretches.length <= mostBoxes; ) {
      const part = this.parts[index];
      const current = stretches[stretches.length - 1];
      index = isInside[part.owner] ? part.next : index + 1;
      if (isInside[part.owner]) current.push(...[boxOf(part)].filter((box) => box.width || box.height));
      else if (current.length) stretches.push([]);
    }
    return stretches.filter((boxes) => boxes.length).map(unite);
  }
}
