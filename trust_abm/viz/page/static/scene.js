// Paints the network: ties, this round's invitations, agents and their names.

import { ARROW, BLUE, FONT, INK, inkOn, ORANGE, PAPER, PINK, shade, TIE } from "./colours.js";
import { shortened } from "./dom.js";

const MOST_ARROWS = 1500; // in sight at once; beyond that they would be a blur
export const MOST_NAMES = 70;
const BATCH = 40; // a long path that crosses itself is slow to stroke

// A plain agent is a circle, and other classes are polygons with these corners and turns.
// In a star, every other corner is drawn in to a share of the way.
const POLYGONS = [
  [4, 0.125],
  [3, 0.75],
  [4, 0],
  [5, 0.75],
  [3, 0.25],
  [6, 0],
  [10, 0.75, 0.6],
  [3, 0],
  [8, 0.125, 0.55],
  [3, 0.5],
  [16, 0, 0.7],
  [8, 0, 0.55],
];

export function largestRadius(agents, { width, height }) {
  const radius = 0.22 * Math.sqrt((width * height) / agents);
  return Math.min(Math.max(radius, agents > MOST_NAMES ? 4.2 : 14), 36);
}

export function outline(context, shape, x, y, radius) {
  context.beginPath();
  if (!shape) return context.arc(x, y, radius, 0, 2 * Math.PI);
  const [corners, turn, waist = 1] = POLYGONS[(shape - 1) % POLYGONS.length];
  const step = (2 * Math.PI) / corners;
  const far = radius * Math.sqrt(step / (waist * Math.sin(step))); // for the circle's area
  for (let corner = 0; corner < corners; corner++) {
    const [angle, reach] = [2 * Math.PI * turn + corner * step, corner % 2 ? far * waist : far];
    context.lineTo(x + reach * Math.cos(angle), y + reach * Math.sin(angle));
  }
  context.closePath();
}

export class Scene {
  // `points` holds each agent's x and y on the surface.
  constructor(state, points, zoom, { width, height }) {
    Object.assign(this, state, { points, width });
    const inside = (value, side) => value > -20 && value < side + 20;
    this.visible = this.frame.delta.map(
      (_, i) => inside(points[2 * i], width) && inside(points[2 * i + 1], height),
    );
    this.inSight = this.visible.reduce((sum, seen) => sum + seen);
    this.weight = Math.min(Math.max(9 / Math.sqrt(this.inSight), 0.5), 2.2); // of an arrow

    // Area grows with payoff, from a floor that keeps the poorest agent legible.
    const { payoff } = this.frame;
    const most = Math.min(largestRadius(payoff.length, { width, height }) * zoom ** 0.6, 40);
    const least = (this.least = Math.max(0.34 * most, payoff.length > MOST_NAMES ? 0 : 8.5));
    const top = payoff.reduce((a, b) => Math.max(a, b), 0);
    const share = (value) => (top ? Math.max(value, 0) / top : 0.3);
    this.radii = payoff.map((value) =>
      Math.sqrt(least ** 2 + (most ** 2 - least ** 2) * share(value)),
    );
  }

  // All but the ties. Returns whether all the invitations in sight were drawn.
  paint(context) {
    if (this.frame.shown) this.paintPersonal(context);
    const whole = this.paintInvitations(context);
    this.paintAgents(context);
    this.paintSelected(context);
    this.paintNames(context);
    return whole;
  }

  paintTies(context) {
    const { owner, neighbor, canInvite } = this.ties;
    const slots = [];
    for (let s = 0; s < owner.length; s++) {
      if (owner[s] < neighbor[s] && this.shows(s)) slots.push(s);
    }
    context.globalAlpha = Math.min(Math.max(60 / Math.sqrt(slots.length), 0.25), 1);
    this.lines(context, slots, TIE, 1);
    context.globalAlpha = 1;
    if (this.run.directed && slots.length < MOST_ARROWS) {
      // In mid-tie, where neither a node nor an invitation's head covers them.
      context.fillStyle = "#a3acba";
      canInvite.forEach((open, s) => {
        if (open) this.head(context, this.ends(s), 0.62, 4 * this.weight);
      });
    }
  }

  // Where an agent's δ differs by neighbour, its half of each tie has the colour of that δ.
  paintPersonal(context) {
    const { owner } = this.ties;
    const { shown } = this.frame;
    const uneven = new Set(owner.filter((i, s) => i === owner[s - 1] && shown[s] !== shown[s - 1]));
    shown.forEach((delta, s) => {
      if (!uneven.has(owner[s])) return;
      const [x0, y0, x1, y1] = this.ends(s);
      const half = () => [x0, y0, (x0 + x1) / 2, (y0 + y1) / 2];
      this.lines(context, [s], shade(delta / this.run.deltaMax), 3 * this.weight, half);
    });
  }

  paintInvitations(context) {
    const { frame, selected, weight } = this;
    const { owner } = this.ties;
    const shown = (slots) => slots.filter((s) => this.shows(s));
    const [accepted, refused] = [shown(frame.accepted), shown(frame.refused)];
    const every = Math.ceil((accepted.length + refused.length) / MOST_ARROWS);
    const some = (slots) => slots.filter((s) => owner[s] % every === 0);
    context.globalAlpha = (selected === null ? 0.9 : 0.3) * Math.min(0.35 + weight / 2, 1);
    this.arrows(context, some(accepted), ARROW, weight);
    this.arrows(context, some(refused), PINK, weight, [5, 4]);
    context.globalAlpha = 1;
    return every <= 1;
  }

  // Painted over the other agents, so that an arrow never seems to come from one that it passes.
  paintSelected(context) {
    const { frame, selected, weight } = this;
    const { owner, neighbor } = this.ties;
    if (selected === null) return;
    for (const [end, colour] of [
      [neighbor, BLUE],
      [owner, ORANGE],
    ]) {
      const own = (slots) => slots.filter((s) => end[s] === selected);
      this.arrows(context, own(frame.accepted), colour, weight + 1.2);
      this.arrows(context, own(frame.refused), colour, weight + 1.2, [5, 4]);
    }
  }

  paintAgents(context) {
    const { run, frame, points, radii, selected } = this;
    const shape = (i) => run.shapes[run.classOf[i]];
    const trace = (i, extra) =>
      outline(context, shape(i), points[2 * i], points[2 * i + 1], radii[i] + extra);
    const ring = (i, gap, colour, width) => {
      Object.assign(context, { strokeStyle: colour, lineWidth: width });
      trace(i, gap);
      context.stroke();
    };
    this.visible.forEach((seen, i) => {
      if (!seen) return;
      // A darker disc underneath makes the rim: two fills cost less than a fill and a stroke.
      if (this.least > 1.5) {
        context.fillStyle = ARROW;
        trace(i, Math.min(radii[i] / 5, 1.2));
        context.fill();
      }
      context.fillStyle = shade(frame.delta[i] / run.deltaMax);
      trace(i, 0);
      context.fill();
      if (frame.fixed[i]) ring(i, 2 + 1.5 * this.weight, INK, 0.5 + this.weight);
    });
    if (selected !== null) ring(selected, frame.fixed[selected] ? 9 : 5, ORANGE, 3.5);
  }

  paintNames(context) {
    const { run, frame, points, radii } = this;
    Object.assign(context, {
      textAlign: "center",
      textBaseline: "middle",
      strokeStyle: PAPER,
      lineJoin: "round",
    });
    context.font = `600 ${this.inSight < 12 ? 17 : 12}px ${FONT}`;
    context.lineWidth = 3;
    this.visible.forEach((seen, i) => {
      if (!seen || (this.inSight > MOST_NAMES && i !== this.selected)) return;
      const [name, x, y] = [shortened(run.names[i], 18), points[2 * i], points[2 * i + 1]];
      // Judged by the smallest size, or a name would hop in and out as its agent's payoff moves.
      const half = context.measureText(name).width / 2;
      const fits = half < this.least + 0.5;
      const below = fits ? 1 : radii[i] + 11;
      const centre = fits ? x : Math.min(Math.max(x, half + 2), this.width - half - 2);
      if (!fits) context.strokeText(name, centre, y + below);
      context.fillStyle = fits ? inkOn(frame.delta[i] / run.deltaMax) : INK;
      context.fillText(name, centre, y + below);
    });
  }

  shows(slot) {
    return this.visible[this.ties.owner[slot]] || this.visible[this.ties.neighbor[slot]];
  }

  ends(slot) {
    const [i, j, p] = [2 * this.ties.owner[slot], 2 * this.ties.neighbor[slot], this.points];
    return [p[i], p[i + 1], p[j], p[j + 1]];
  }

  // From rim to rim, a little to the right so that i→j clears j→i.
  arrowEnds(slot) {
    const [x0, y0, x1, y1] = this.ends(slot);
    const length = Math.hypot(x1 - x0, y1 - y0) || 1;
    const [dx, dy] = [(x1 - x0) / length, (y1 - y0) / length];
    const short = Math.min(this.radii[this.ties.neighbor[slot]] + 2 * this.weight, length / 2);
    const aside = this.weight * (this.frame.shown ? 3.2 : 1.8);
    const [x, y] = [-dy * aside, dx * aside];
    const rim = Math.min(this.radii[this.ties.owner[slot]], length / 2);
    return [x0 + x + dx * rim, y0 + y + dy * rim, x1 + x - dx * short, y1 + y - dy * short];
  }

  arrows(context, slots, colour, width, dashes = []) {
    context.setLineDash(dashes);
    this.lines(context, slots, colour, width, (slot) => this.arrowEnds(slot));
    context.setLineDash([]);
    context.fillStyle = colour;
    for (const slot of slots) this.head(context, this.arrowEnds(slot), 1, 3 + 3.5 * width, width);
  }

  lines(context, slots, colour, width, ends = (slot) => this.ends(slot)) {
    Object.assign(context, { strokeStyle: colour, lineWidth: width });
    for (let first = 0; first < slots.length; first += BATCH) {
      context.beginPath();
      for (const slot of slots.slice(first, first + BATCH)) {
        const [x0, y0, x1, y1] = ends(slot);
        context.moveTo(x0, y0);
        context.lineTo(x1, y1);
      }
      context.stroke();
    }
  }

  head(context, [x0, y0, x1, y1], along, size, beyond = 0) {
    const length = Math.hypot(x1 - x0, y1 - y0) || 1;
    const [dx, dy] = [(x1 - x0) / length, (y1 - y0) / length];
    const [x, y] = [x0 + dx * (length * along + beyond), y0 + dy * (length * along + beyond)];
    context.beginPath();
    context.moveTo(x, y);
    context.lineTo(x - size * (dx + 0.42 * dy), y - size * (dy - 0.42 * dx));
    context.lineTo(x - size * (dx - 0.42 * dy), y - size * (dy + 0.42 * dx));
    context.fill();
  }
}
