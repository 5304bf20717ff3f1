// Shows the pictures that the server has drawn, zooms them, and tells which node is pointed at.

import { element } from "./dom.js";
import { preorder } from "./nodes.js";

/** @typedef {{node: TreeNode, group: Element, ruleLine: number}} DrawnNode */

const [leastZoom, mostZoom] = [0.02, 4];
/** A new picture is made to fit, but stays legible. */
const leastFirstZoom = 0.7;

export class TreeView {
  /** @param {(drawn: DrawnNode | null) => void} onPoint */
  constructor(onPoint) {
    this.onPoint = onPoint;
    this.board = element("trees");
    /** @type {SVGSVGElement[]} */
    this.pictures = [];
    /** @type {DrawnNode[]} */
    this.nodes = [];
    /** @type {DrawnNode | null} */
    this.pointed = null;
    this.zoom = 1;
    this.isZoomChosen = false;
    element("zoom-in").onclick = () => this.zoomTo(this.zoom * 1.25);
    element("zoom-out").onclick = () => this.zoomTo(this.zoom / 1.25);
    element("zoom-fit").onclick = () => this.zoomTo(this.fittingZoom());
    this.board.addEventListener("wheel", (event) => {
      if (!event.ctrlKey) return;
      event.preventDefault();
      this.zoomTo(this.zoom * (event.deltaY < 0 ? 1.1 : 1 / 1.1));
    }, { passive: false });
    this.board.onpointerover = ({ target }) => {
      const group = target instanceof Element && target.closest("[data-node]");
      this.point(this.nodes.find((drawn) => drawn.group === group) || null);
    };
    // A finger leaves as soon as it is lifted, so what it has touched stays marked.
    this.board.onpointerleave = ({ pointerType }) => pointerType === "touch" || this.point(null);
    this.board.onblur = () => this.point(null);
    this.board.onkeydown = (event) => {
      const step = event.key === "ArrowRight" ? 1 : event.key === "ArrowLeft" ? -1 : 0;
      const drawn = this.nodes[this.pointed ? this.nodes.indexOf(this.pointed) + step : 0];
      if (step === 0 || !drawn) return;
      event.preventDefault();
      this.point(drawn);
      drawn.group.scrollIntoView({ block: "nearest", inline: "nearest" });
    };
  }

  /** @param {TreeNode[]} trees @param {string[]} drawings @param {TreeNode[]} [differing] */
  show(trees, drawings, differing = []) {
    this.point(null);
    const differs = new Set(differing);
    this.pictures = drawings.map((drawing) => {
      const parsed = new DOMParser().parseFromString(drawing, "image/svg+xml");
      return /** @type {SVGSVGElement} */ (document.adoptNode(/** @type {Element} */ (parsed.documentElement)));
    });
    this.nodes = this.pictures.flatMap((picture, i) => {
      const nodes = preorder(trees[i]);
      return [...picture.querySelectorAll("[data-node]")].map((group) => {
        const node = nodes[Number(group.getAttribute("data-node"))];
        group.classList.add(node.children ? "phrase" : "word");
        const ruleLine = Number(group.getAttribute("data-rule-line"));
        group.classList.toggle("repaired", Boolean(node.missing) || (node.label === "ERROR" && !ruleLine));
        group.classList.toggle("differs", differs.has(node));
        return { node, group, ruleLine };
      });
    });
    this.board.replaceChildren(...this.pictures);
    if (!this.isZoomChosen) this.resize(Math.max(leastFirstZoom, this.fittingZoom()));
    else this.resize(this.zoom);
    const lastRoot = this.board.querySelector("svg:last-child [data-node]");
    this.reveal(this.board.querySelector(".repaired, .differs") || lastRoot);
  }

  /**
   * Scrolls the board to a node that is out of sight, but not the page.
   * @param {Element | null} group
   */
  reveal(group) {
    if (!group) return;
    const [own, view] = [group.getBoundingClientRect(), this.board.getBoundingClientRect()];
    if (own.left < view.left || own.right > view.right) this.board.scrollLeft += own.left - view.left - view.width / 2;
    if (own.top < view.top || own.bottom > view.bottom) this.board.scrollTop += own.top - view.top - view.height / 2;
  }

  fittingZoom() {
    const width = this.pictures.reduce((sum, picture) => sum + picture.viewBox.baseVal.width, 0);
    return Math.min(1, (this.board.clientWidth - 2) / Math.max(width, 1));
  }

  /**
   * What is in the middle stays there.
   * @param {number} zoom
   */
  zoomTo(zoom) {
    const { board } = this;
    const [x, y] = [board.scrollLeft + board.clientWidth / 2, board.scrollTop + board.clientHeight / 2];
    const before = this.zoom;
    this.isZoomChosen = true;
    this.resize(Math.min(mostZoom, Math.max(leastZoom, zoom)));
    board.scrollTo(x * this.zoom / before - board.clientWidth / 2, y * this.zoom / before - board.clientHeight / 2);
  }

  /** @param {number} zoom */
  resize(zoom) {
    this.zoom = zoom;
    for (const picture of this.pictures) {
      picture.setAttribute("width", String(picture.viewBox.baseVal.width * zoom));
      picture.setAttribute("height", String(picture.viewBox.baseVal.height * zoom));
    }
  }

  /** @param {DrawnNode | null} drawn */
  point(drawn) {
    if (drawn === this.pointed) return;
    if (this.pointed) this.pointed.group.classList.remove("pointed");
    if (drawn) drawn.group.classList.add("pointed");
    this.pointed = drawn;
    this.onPoint(drawn);
  }
}
