// An agent's neighbours: who invited whom, and its bounds on each beside the truth.

import { h, number, shortened, steady } from "./dom.js";

// Agents revise after they play, so the δ that an invitation went by has a column of its own.
export function neighborTable({ neighbors, degree }, run, frame, select) {
  const [learned, { personal, round }] = [frame.live.knowledge === "learned", frame];
  if (!degree) return h("p.aside", {}, "It has no neighbours.");
  const percent = (delta) => `${(100 * delta) / run.deltaMax}%`;
  const mark = (outcome, style, sign) =>
    outcome &&
    h(`b.${style}`, { title: outcome, "aria-label": outcome }, outcome === "refused" ? "✕" : sign);
  const line = ({ index, invited, invitedBy, truth, bounds, estimate, then, shown }) => {
    const [name, [lower, upper]] = [run.names[index], bounds];
    const guess = `Now ${steady(lower)} to ${steady(upper)}, estimated at ${number(estimate)}`;
    const bar = h(
      "div.bounds",
      { title: learned ? guess : "δ is known" },
      h("i.held", { style: `left: ${percent(lower)}; width: ${percent(upper - lower)}` }),
      h("i.truth", { style: `left: ${percent(truth)}` }),
    );
    const cells = [
      h("button.link", { title: name, onclick: () => select(index) }, shortened(name, 10)),
      [mark(invited, "sent", "→"), mark(invitedBy, "received", "←")],
      round > 0 && (then === null ? "–" : steady(then)),
      bar,
      steady(truth),
      personal && steady(shown),
    ];
    return h(
      "tr",
      {},
      cells.filter(Boolean).map((cell) => h("td", {}, cell)),
    );
  };
  const titles = [
    ["agent"],
    [" "],
    round > 0 && [
      learned ? "guess then" : "δ then",
      `What it took their δ to be in round ${round}`,
    ],
    [learned ? "bounds now" : " "],
    ["δ now", "Their true δ toward it, after any revision"],
    personal && ["its own", "Its own δ toward them, now"],
  ];
  const heads = titles.filter(Boolean).map(([text, title = ""]) => h("th", { title }, text));
  return [
    h(`table.neighbors.${personal ? "crowded" : ""}`, {}, h("tr", {}, heads), neighbors.map(line)),
    neighbors.length < degree && h("p.aside", {}, `and ${number(degree - neighbors.length)} more`),
  ];
}

// "In round 3 it invited 2, 5, and was invited by 7."
export function invitations({ neighbors, inviters }, run, round) {
  if (!round) return h("span.aside", {}, "No round has been played yet.");
  const list = (role) => {
    const names = neighbors
      .filter((neighbor) => neighbor[role])
      .map((n) => shortened(run.names[n.index], 16) + (n[role] === "refused" ? " (refused)" : ""));
    return names.join(", ") || "nobody";
  };
  return [
    h("span", {}, `In round ${number(round)} `, h("b.sent", {}, "→ invited "), list("invited")),
    h(
      "span",
      { title: list("invitedBy") },
      h("b.received", {}, `← invited by ${inviters > 8 ? `${number(inviters)} agents: ` : ""}`),
      list("invitedBy"),
    ),
  ];
}
