// An agent's neighbours: who invited whom, and its bounds on each beside the truth.

import { h, number, shortened, steady } from "./dom.js";

export function neighborTable({ neighbors, degree }, run, personal, select) {
  if (!degree) return h("p.aside", {}, "It has no neighbours.");
  const percent = (delta) => `${(100 * delta) / run.deltaMax}%`;
  const mark = (outcome, style, sign) =>
    outcome &&
    h(`b.${style}`, { title: outcome, "aria-label": outcome }, outcome === "refused" ? "✕" : sign);
  const line = ({ index, invited, invitedBy, truth, bounds: [lower, upper], estimate, shown }) => {
    const name = run.names[index];
    const bar = h(
      "div.bounds",
      { title: run.learned ? `Its estimate is ${number(estimate)}` : "δ is known" },
      h("i.held", { style: `left: ${percent(lower)}; width: ${percent(upper - lower)}` }),
      h("i.truth", { style: `left: ${percent(truth)}` }),
    );
    const cells = [
      h("button.link", { title: name, onclick: () => select(index) }, shortened(name, 10)),
      [mark(invited, "sent", "→"), mark(invitedBy, "received", "←")],
      run.learned && `${steady(lower)}–${steady(upper)}`,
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
  const titles = ["agent", " ", run.learned && "bounds", " ", run.learned ? "true δ" : "known δ"];
  return [
    h(
      "table.neighbors",
      {},
      h(
        "tr",
        {},
        [...titles, personal && "its own"].filter(Boolean).map((title) => h("th", {}, title)),
      ),
      neighbors.map(line),
    ),
    neighbors.length < degree && h("p.aside", {}, `and ${number(degree - neighbors.length)} more`),
  ];
}

// "Invites 2, 5. Invited by 7."
export function invitations({ neighbors, inviters }, run) {
  const list = (role) => {
    const names = neighbors
      .filter((neighbor) => neighbor[role])
      .map((n) => shortened(run.names[n.index], 16) + (n[role] === "refused" ? " (refused)" : ""));
    return names.join(", ") || "nobody";
  };
  return [
    h("span", {}, h("b.sent", {}, "→ Invites "), list("invited")),
    h(
      "span",
      { title: list("invitedBy") },
      h("b.received", {}, `← Invited by ${inviters > 8 ? `${number(inviters)} agents: ` : ""}`),
      list("invitedBy"),
    ),
  ];
}
