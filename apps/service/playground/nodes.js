// Walks over the trees that the server sends, and compares two of them.

/**
 * Without recursion, since a list may be thousands of nodes deep.
 * @param {TreeNode} root
 */
export function preorder(root) {
  const nodes = [];
  for (let todo = [root], node; (node = todo.pop());) {
    nodes.push(node);
    todo.push(...[...(node.children || [])].reverse());
  }
  return nodes;
}

/**
 * The stretches of text that a node covers. Its words need not be neighbours.
 * @param {TreeNode} node
 */
export function extentsOf(node) {
  const words = preorder(node).filter((own) => !own.children && !own.missing).sort((a, b) => a.from - b.from);
  /** @type {(Extent & {to: number})[]} */
  const extents = [];
  for (const { from, to, start, end } of words) {
    const last = extents[extents.length - 1];
    if (last && last.to === from) Object.assign(last, { to, end });
    else extents.push({ start, end, to });
  }
  return extents;
}

/** @param {TreeNode} node */
export function ruleOf({ label, children = [] }) {
  return `${label} → ${children.map((child) => child.label || `'${child.text}'`).join(" ") || "ε"}`;
}

/** @param {TreeNode} node */
const placeOf = (node) => [node.label, node.text, node.start, node.end];

/** @param {TreeNode} tree @param {TreeNode} other @param {(node: TreeNode) => unknown} identity */
function phrasesOnlyIn(tree, other, identity) {
  const key = (/** @type {TreeNode} */ node) => JSON.stringify(identity(node));
  const known = new Set(preorder(other).map(key));
  return preorder(tree).filter((node) => node.children && !known.has(key(node)));
}

/**
 * The phrases that only one of two trees has. If they have the same labels over the same words, it is those
 * whose children or features differ.
 * @param {TreeNode} tree @param {TreeNode} other
 */
export function compare(tree, other) {
  const [here, there] = [phrasesOnlyIn(tree, other, placeOf), phrasesOnlyIn(other, tree, placeOf)];
  if (here.length + there.length > 0) return { here, there, byRule: false };
  const derivation = (/** @type {TreeNode} */ node) =>
    [placeOf(node), node.features, (node.children || []).map(placeOf)];
  return { here: phrasesOnlyIn(tree, other, derivation), there: phrasesOnlyIn(other, tree, derivation), byRule: true };
}
