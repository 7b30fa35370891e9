import type { WaitEdge } from '../../server/protocol/index.js';

export interface Point {
  x: number;
  y: number;
}

/** A node is a pill, as wide as its label. */
export interface Place extends Point {
  halfWidth: number;
}

export const NODE_RADIUS = 13;
const MARGIN = 9;
const LETTER_WIDTH = 7.4;
const LONGEST_LABEL = 20;
const ARROW_LENGTH = 8;

/** The cycle's sessions in its order, with each other waiter just before a session that it waits for. */
export function nodesOf(edges: WaitEdge[]): number[] {
  const nodes = edges.filter((edge) => edge.inCycle).map((edge) => edge.from);
  for (const { from, to } of edges) {
    if (!nodes.includes(to)) nodes.splice(nodes.includes(from) ? nodes.indexOf(from) + 1 : nodes.length, 0, to);
    if (!nodes.includes(from)) nodes.splice(nodes.indexOf(to), 0, from);
  }
  // The first lane is on the left here too.
  const first = nodes.indexOf(Math.min(...nodes));
  return [...nodes.slice(first), ...nodes.slice(0, first)];
}

/** An arrow to the next node follows the ring, and one that skips nodes keeps inside them. */
export function bendOf({ from, to }: WaitEdge, edges: WaitEdge[], nodes: number[]): number {
  if (edges.some((other) => other.from === to && other.to === from)) return 0.28;
  const steps = (nodes.indexOf(to) - nodes.indexOf(from) + nodes.length) % nodes.length;
  if (steps === nodes.length - 1) return 0;
  if (steps === 1) return 0.16;
  return steps <= nodes.length / 2 ? -0.16 : 0.16;
}

/** A very long name keeps both its ends, since names often differ only in a number at the end. */
export function labelOf(name: string): string {
  const letters = [...name];
  return letters.length <= LONGEST_LABEL ? name : `${letters.slice(0, 12).join('')}…${letters.slice(-7).join('')}`;
}

function halfWidthOf(label: string): number {
  const columns = [...label].reduce((sum, letter) => sum + (letter >= '\u2e80' ? 1.6 : 1), 0);
  return Math.max(NODE_RADIUS, (columns * LETTER_WIDTH) / 2 + 7);
}

/** Puts nodes round an ellipse, the first on the left, so that a cycle given in order reads clockwise. */
export function ring(labels: string[]): { width: number; height: number; places: Place[] } {
  const count = labels.length;
  const halfWidths = labels.map(halfWidthOf);
  const widest = Math.max(...halfWidths);
  const radiusX = Math.max(36 + widest, count * 12, count > 4 ? (count * widest) / 2.4 : 0);
  const radiusY = count <= 2 ? 12 : Math.max(44, count * 13);
  const [width, height] = [2 * (radiusX + widest + 2), 2 * (radiusY + NODE_RADIUS + MARGIN)];
  const places = halfWidths.map((halfWidth, index) => {
    const angle = Math.PI + (2 * Math.PI * index) / count;
    return { x: width / 2 + radiusX * Math.cos(angle), y: height / 2 + radiusY * Math.sin(angle), halfWidth };
  });
  return { width, height, places };
}

/** How far it is from a node's centre to just outside it, in the direction of a point. */
function rim(node: Place, to: Point): number {
  const [across, down] = [Math.abs(to.x - node.x), Math.abs(to.y - node.y)];
  const length = Math.hypot(across, down);
  const [cos, sin] = [across / length, down / length];
  const straight = node.halfWidth - NODE_RADIUS;
  const meetsFlatSide = NODE_RADIUS * cos < straight * sin;
  return 2 + (meetsFlatSide ? NODE_RADIUS / sin : straight * cos + Math.sqrt(NODE_RADIUS ** 2 - (straight * sin) ** 2));
}

function towards(from: Point, to: Point, distance: number): Point {
  const share = distance / Math.hypot(to.x - from.x, to.y - from.y);
  return { x: from.x + (to.x - from.x) * share, y: from.y + (to.y - from.y) * share };
}

/** An arrow between two nodes. It bends to its left, so that the one coming back does not lie on it. */
export function arrow(from: Place, to: Place, bend: number): { line: string; head: string; middle: Point } {
  const control = { x: (from.x + to.x) / 2 + (to.y - from.y) * bend, y: (from.y + to.y) / 2 - (to.x - from.x) * bend };
  const start = towards(from, control, rim(from, control));
  const tip = towards(to, control, rim(to, control));
  const end = towards(to, control, rim(to, control) + ARROW_LENGTH);
  const wing = { x: (tip.y - end.y) / 2, y: (end.x - tip.x) / 2 };
  return {
    line: `M${start.x} ${start.y}Q${control.x} ${control.y} ${end.x} ${end.y}`,
    head: `M${tip.x} ${tip.y}L${end.x + wing.x} ${end.y + wing.y}L${end.x - wing.x} ${end.y - wing.y}z`,
    middle: { x: (start.x + 2 * control.x + end.x) / 4, y: (start.y + 2 * control.y + end.y) / 4 },
  };
}
