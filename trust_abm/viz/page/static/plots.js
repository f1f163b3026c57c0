// The plots' cards, and which rounds they show.

import { h, segments, update } from "./dom.js";
import { WINDOW } from "./history.js";
import { paintDelta, paintError, paintPayoff, paintShares, paintSpread } from "./painters.js";
import { Plot } from "./plot.js";

export class Plots {
  byDegree = false;
  recent = false;

  constructor({ redraw, goTo }) {
    const choice = (name) => (index) => ((this[name] = index === 1), redraw());
    const visit = (round) => goTo(Math.max(Math.round(round), 0));
    this.delta = new Plot("δ over time", paintDelta, visit);
    this.payoff = new Plot("Payoff", paintPayoff, visit);
    this.spread = new Plot("Distribution of δ", paintSpread);
    this.error = new Plot("Estimate error", paintError, visit);
    this.shares = new Plot("Behaviours, %", paintShares, visit);
    this.all = [this.delta, this.payoff, this.spread, this.error, this.shares];
    const card = (plot, ...tools) =>
      (plot.card = h(
        "section.card",
        {},
        h("header", {}, h("h2", {}, plot.title), tools),
        plot.parts,
      ));
    this.main = card(
      this.delta,
      segments("Lines", ["Each agent", "By degree"], choice("byDegree")),
      segments("Rounds shown", ["Whole run", `Last ${WINDOW}`], choice("recent")),
    );
    this.main.classList.add("trend");
    this.small = h(
      "div.small-plots",
      {},
      this.all.slice(1).map((plot) => card(plot)),
    );
    this.error.card.hidden = this.shares.card.hidden = true;
  }

  // `others` are the earlier runs to draw, and `label` says how this one differs from them.
  draw(state, { others, label }, all) {
    const { history, frame } = state;
    // The latest rounds are kept one by one only at the run's end.
    const recent = this.recent && frame.round >= frame.end - WINDOW;
    const samples = recent ? history.recent : history.whole;
    const start = recent ? Math.max(frame.end - WINDOW, 0) : 0;
    // An earlier run may be far longer, and must not squeeze this one out of sight.
    const reach = others.map((other) => Math.min(other.end, 4 * Math.max(frame.end, 100)));
    const time = [start, recent ? start + WINDOW : horizon(Math.max(frame.end, ...reach))];
    const inTime = ({ round }) => time[0] <= round && round <= time[1];
    const view = {
      ...state,
      samples,
      time,
      label,
      byDegree: this.byDegree,
      rounds: samples.map((sample) => sample.round),
      others: others.map((other) => ({ ...other, samples: other.samples.filter(inTime) })),
    };
    const learned = frame.live.knowledge === "learned" || samples.some(({ error }) => error > 0);
    const moved = ({ shares }) => history.thinned[0].shares.some((first, c) => shares[c] !== first);
    const evolving = state.settings.texts.evolution || samples.some(moved);
    // Shares that can change take the distribution's place, since more plots would be too narrow.
    const shares = Boolean(evolving) && history.classes.length > 1;
    update(this.error.card, { hidden: !learned });
    update(this.spread.card, { hidden: shares });
    update(this.shares.card, { hidden: !shares });
    for (const plot of all ? this.all : [this.delta]) plot.draw(view);
  }
}

// The end of the time axis. It moves in steps, so that lines grow to the right.
function horizon(round) {
  const unit = 10 ** Math.floor(Math.log10(Math.max(round, 100)));
  return unit * [1, 1.5, 2, 3, 4, 6, 8, 10].find((factor) => factor * unit >= round);
}
