// The lesson's two exercises that need no network: a game by hand, and the price of trust.

import { Chart, span } from "./chart.js";
import { BLUE, GROUPS, MUTED, ORANGE } from "./colours.js";
import { button, h, number, setText, slider } from "./dom.js";
import { Plot } from "./plot.js";

// `ask(part, arguments)` resolves to that part of the lesson, from Python.
export function handGame(ask) {
  const element = h("div.exercise");
  const deal = async (turn) => {
    const game = await ask("game", { turn });
    if (!game) return;
    const { cells, leads, row, outcomes } = game;
    const verdict = h("p.verdict", { role: "status" });
    const payoff = (kind, who, value) => h(`span.${kind}`, {}, h("b", {}, `${value}`), who);
    const boxes = cells.map((pairs, r) =>
      pairs.map(([you, other]) =>
        h(
          `td.${leads || r === row ? "" : "closed"}`,
          {},
          payoff("you", "you", you),
          payoff("other", "Ann", other),
        ),
      ),
    );
    const pick = (choice) => {
      const { cell, text } = outcomes[choice];
      for (const box of boxes.flat())
        box.classList.toggle("played", box === boxes[cell[0]][cell[1]]);
      setText(verdict, text);
    };
    const head = (text, choice, yours) =>
      h("th", {}, yours ? button(`Pick ${text}`, () => pick(choice), null, "button.main") : text);
    const table = h(
      "table.hand",
      {},
      h(
        "tr",
        {},
        h("th"),
        cells[0].map((_, c) => head(`column ${c + 1}`, c, !leads)),
      ),
      boxes.map((line, r) => h("tr", {}, head(`row ${r + 1}`, r, leads), line)),
    );
    const task = leads
      ? "Now you lead. Pick a row. Ann is selfish: she will then take the column that pays her most."
      : `Ann leads, and has picked row ${row + 1}. You follow: which column do you take?`;
    const again = button(leads ? "Deal another game" : "Deal one that you lead", () =>
      deal(turn + 1),
    );
    element.replaceChildren(h("p", {}, h("b", {}, task)), table, verdict, again);
  };
  deal(0);
  return { element };
}

export function priceOfTrust(ask) {
  const plot = new Plot("Payoff per game by your trust level", paintPrices);
  const verdict = h("p.verdict", { role: "status" });
  const show = (index) => {
    const data = { ...plot.data, index };
    const [cost, gain] = [data.you[0] - data.you[index], data.other[index] - data.other[0]];
    const text = `In an average game this costs you ${number(cost)}, and gives Ann ${number(gain)}.`;
    setText(verdict, index ? text : "At 0 you are selfish. Drag the slider to the right.");
    plot.draw(data);
  };
  const level = trustSlider(30, 0.5, (delta) => plot.data && show(plot.data.deltas.indexOf(delta)));
  ask("prices").then((prices) => prices && ((plot.data = prices), show(0)));
  const element = h("div.exercise", {}, level, h("h3", {}, plot.title), plot.parts, verdict);
  return { element, plot };
}

export function trustSlider(max, step, onInput) {
  const range = { max, step, value: 0 };
  return slider("Your trust level δ", "Your trust level", range, (text) => onInput(+text));
}

function paintPrices(surface, { deltas, you, other, index }) {
  const chart = new Chart(surface, [0, deltas.at(-1)], span([...you, ...other]), "δ");
  chart.upright(deltas[index], MUTED);
  chart.series("you", deltas, you, ORANGE, 3);
  chart.series("Ann, who is selfish", deltas, other, BLUE, 3);
  const means = you.map((value, i) => (value + other[i]) / 2);
  chart.series("the average of the two", deltas, means, GROUPS[2], 2, [6, 4]);
  chart.dot(deltas[index], you[index], 6, ORANGE);
  chart.dot(deltas[index], other[index], 6, BLUE);
  return chart;
}
