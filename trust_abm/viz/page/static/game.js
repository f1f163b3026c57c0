// One game: its two matrices in one table, and why each player chose as it did.

import { h, number, shortened } from "./dom.js";

export function gameView(game) {
  const [row, column] = game.played;
  const cell = ([a, b], r, c, expected) => {
    const played = r === row && c === column;
    return h(
      `td.${played ? "played" : ""}.${c === expected ? "expected" : ""}`,
      { title: played ? "What was played" : c === expected ? "The reply that the leader expected" : "" },
      h("span.leads", {}, fixed(a)),
      h("span.follows", {}, fixed(b)),
    );
  };
  const table = h(
    "table.matrix",
    {},
    h("tr", {}, h("td"), game.columns.map((c) => h("th.follows", {}, `column ${c + 1}`))),
    game.rows.map((r, i) =>
      h(
        "tr",
        {},
        h("th.leads", {}, `row ${r + 1}`),
        game.columns.map((c, j) => cell(game.cells[i][j], r, c, game.expected[i])),
      ),
    ),
  );
  const part = game.rows.length < game.shape[0] || game.columns.length < game.shape[1];
  const notes = [
    part && `Part of a ${game.shape.join("×")} game.`,
    game.cost > 0 && `Each also pays a cost of ${number(game.cost)}.`,
  ];
  return {
    table,
    words: [
      h("p", {}, h("b.leads", {}, `Leader ${shortened(game.leader, 24)} `), game.lead),
      h("p", {}, h("b.follows", {}, `Follower ${shortened(game.follower, 24)} `), game.follow),
      notes.filter(Boolean).map((note) => h("p.aside", {}, note)),
    ],
  };
}

function fixed(value) {
  return Math.abs(value) < 1000 ? value.toFixed(2).replace("-", "−") : number(value, 0);
}
