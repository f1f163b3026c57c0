// What each plot draws. `view` is the page's state, with the samples and rounds that are shown.

import { Chart, span } from "./chart.js";
import { BLUE, GROUPS, INK, MUTED, ORANGE, PAPER, PINK, STRAND, shade } from "./colours.js";
import { number, shortened } from "./dom.js";
import { deltaOf, payoffBetween } from "./history.js";
import { MOST_STRANDS, paintStrands } from "./strands.js";

const BINS = 10;
const SMOOTH = 5; // points of the payoff line

export function paintDelta(surface, view) {
  const { history, run, frame, selected, samples, rounds } = view;
  const top = Math.max(run.deltaMax, ...view.others.map((other) => other.deltaMax));
  const chart = new Chart(surface, view.time, [0, top], "round");
  const trace = (name, value, colour) => chart.series(name, rounds, samples.map(value), colour);
  if (view.byDegree) {
    history.groups.forEach((name, g) => {
      trace(`degree ${name}`, (sample) => sample.byDegree[g], GROUPS[g]);
    });
  } else {
    paintStrands(chart, samples, run.deltaMax);
    const count = run.names.length;
    const who = count > MOST_STRANDS ? `${MOST_STRANDS} of ${number(count)} agents` : "each agent";
    chart.keys.push(["thin", `rgb(${STRAND})`, who]);
  }
  const means = (some) => some.map((sample) => sample.meanDelta);
  chart.keys.push(...paintOthers(chart, view, means));
  chart.series(view.label ? `mean, ${view.label}` : "mean", rounds, means(samples), INK, 3);
  if (selected !== null && !view.byDegree) {
    const [lane, born] = [run.lanes[selected], run.born[selected]];
    const own = ({ round, levels }) => (round < born ? NaN : deltaOf(levels[lane], run.deltaMax));
    trace(`agent ${shortened(run.names[selected], 24)}`, own, ORANGE);
  }
  paintTimeline(chart, view, true);
  chart.dot(frame.round, view.meanDelta, 5, INK);
  return chart;
}

export function paintPayoff(surface, view) {
  const { samples, rounds, time } = view;
  // Each point is the mean since an earlier one, so thinning smooths and drops nothing.
  const payoffs = (some) =>
    some.map((last, i) => payoffBetween(some[Math.max(i - SMOOTH, 0)], last));
  const [own, baselines] = [payoffs(samples), samples.map((sample) => sample.baseline)];
  const all = [...own, ...baselines, ...view.others.flatMap((other) => payoffs(other.samples))];
  const chart = new Chart(surface, time, span(all), "round");
  chart.line([rounds.at(-1), time[1]], [baselines.at(-1), baselines.at(-1)], MUTED, 2, [6, 4]);
  chart.series("if selfish", rounds, baselines, MUTED, 2, [6, 4]);
  paintOthers(chart, view, payoffs, surface.picture);
  chart.series("per agent", rounds, own, BLUE);
  return paintTimeline(chart, view);
}

export function paintError(surface, view) {
  const errors = (some) => some.map((sample) => sample.error);
  const all = [view, ...view.others].flatMap((each) => errors(each.samples));
  const chart = new Chart(surface, view.time, [0, span([0, ...all])[1]], "round");
  paintOthers(chart, view, errors, surface.picture);
  chart.series("mean error", view.rounds, errors(view.samples), PINK);
  return paintTimeline(chart, view);
}

export function paintShares(surface, view) {
  const chart = new Chart(surface, view.time, [0, 100], "round");
  view.history.classes.forEach((name, c) => {
    const percents = view.samples.map((sample) => 100 * (sample.shares[c] ?? 0));
    const dashes = c < GROUPS.length ? [] : [6, 3]; // the colours have run out
    chart.series(name, view.rounds, percents, GROUPS[c % GROUPS.length], 2.5, dashes);
  });
  return paintTimeline(chart, view);
}

export function paintSpread(surface, { run, frame }) {
  const chart = new Chart(surface, [0, run.deltaMax], [0, 100], "δ");
  const binOf = (delta) =>
    Math.min(Math.max(Math.floor((delta / run.deltaMax) * BINS), 0), BINS - 1);
  const counts = new Array(BINS).fill(0);
  for (const delta of frame.delta) counts[binOf(delta)]++;
  const percents = counts.map((count) => (100 * count) / frame.delta.length);
  const width = (chart.right - chart.left) / BINS;
  Object.assign(chart.context, { strokeStyle: MUTED, lineWidth: 1 });
  percents.forEach((percent, bin) => {
    if (!percent) return;
    const top = chart.y(percent);
    const bar = [chart.left + bin * width + 1.5, top, width - 3, chart.bottom - top];
    chart.context.fillStyle = shade(bin / (BINS - 1));
    chart.context.fillRect(...bar);
    chart.context.strokeRect(...bar);
  });
  chart.keys.push(["text", INK, "% of agents"]);
  chart.read = (delta) => {
    const [bin, size] = [binOf(delta), run.deltaMax / BINS];
    const text = `${number(counts[bin])} of ${number(frame.delta.length)} agents, ${number(percents[bin], 0)}%`;
    const title = `δ from ${number(bin * size)} to ${number((bin + 1) * size)}`;
    return { x: (bin + 0.5) * size, title, keys: [["dot", shade(bin / (BINS - 1)), text]] };
  };
  return chart;
}

// An agent's expected payoff by its own δ.
export function paintCurve(surface, { deltas, payoffs, now, best, personalBest }) {
  const chart = new Chart(surface, [0, deltas.at(-1)], span([...payoffs, now[1], best[1]]), "δ");
  chart.series("expected payoff", deltas, payoffs, INK);
  chart.upright(best[0], BLUE);
  chart.dot(...best, 8, "transparent", BLUE);
  chart.dot(...now, 5, ORANGE);
  chart.keys = [
    ["dot", ORANGE, `now ${number(now[0], 1)}`],
    ["ring", BLUE, `best response ${number(best[0], 1)}`],
  ];
  if (personalBest !== null) {
    chart.keys.push(["text", INK, `δ by neighbour would earn ${number(personalBest, 1)}`]);
  }
  return chart;
}

// The earlier runs. Returns their keys, which the page shows under the δ plot only.
function paintOthers(chart, { others }, values, keyed = false) {
  for (const { label, samples, colour } of others) {
    const rounds = samples.map((sample) => sample.round);
    chart.series(label, rounds, values(samples), colour, 2.5);
  }
  return keyed ? [] : chart.keys.splice(chart.keys.length - others.length);
}

// Marks the changes, and fades the rounds that lie ahead of a rewound run.
function paintTimeline(chart, { frame, changes, time }, labelled = false) {
  const { context, top, bottom } = chart;
  if (frame.round < frame.end) {
    const x = chart.x(frame.round);
    Object.assign(context, { fillStyle: PAPER, globalAlpha: 0.62 });
    context.fillRect(x, top - 3, chart.right - x + 2, bottom - top + 5);
    Object.assign(context, { fillStyle: INK, globalAlpha: 1 });
    context.fillRect(x - 0.75, top, 1.5, bottom - top);
  }
  // One drag of a slider makes many changes, of which the last is named.
  const shown = changes.filter(({ round }) => time[0] <= round && round <= time[1]);
  const free = []; // where each row of labels ends
  shown.forEach(({ round, subject, text }, i) => {
    const [x, before, next] = [chart.x(round), shown[i - 1], shown[i + 1]];
    const near = (other) => other?.subject === subject && Math.abs(chart.x(other.round) - x) < 30;
    if (!near(before) || !near(next)) chart.upright(round, MUTED);
    if (!labelled || near(next)) return;
    const width = context.measureText(text).width;
    const left = x + width + 10 > chart.right ? x - width - 7 : x + 7;
    const row = [0, 1, 2].find((r) => !(free[r] > left));
    if (row === undefined) return;
    free[row] = left + width + 8;
    const y = top + 16 + 19 * row;
    Object.assign(context, { fillStyle: PAPER, globalAlpha: 0.85 });
    context.fillRect(left - 3, y - 9, width + 6, 17);
    context.globalAlpha = 1;
    chart.text(text, left, y, INK, "left");
  });
  return chart;
}
