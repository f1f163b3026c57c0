// Earlier runs, whose curves stay under the present one's, each labelled by what differs.

import { KEPT } from "./colours.js";
import { button, h, number, setText, shortened, spoken, update } from "./dom.js";

export class Compare {
  runs = [];

  constructor(controls, state, redraw) {
    Object.assign(this, { state, controls: new Map(controls.map((each) => [each.name, each])) });
    this.keepButton = button("Keep this run", () => (this.keep(true), redraw()));
    this.clearButton = button("Clear", () => ((this.runs = []), redraw()), "Clear the kept runs");
    this.remark = h("p.aside");
    const buttons = h("div.entry", {}, this.keepButton, this.clearButton);
    this.element = h("div.compare", { hidden: true }, h("h3", {}, "Compare"), this.remark, buttons);
  }

  // A run that is kept `byHand` outlasts a change of scenario.
  keep(byHand = false) {
    const { history, frame, run } = this.state;
    if (!frame?.end) return;
    const recipe = this.recipe();
    const twin = this.runs.find((other) => other.recipe.id === recipe.id);
    const rest = this.runs.filter((other) => other !== twin);
    const spare = rest.find((other) => !other.byHand) ?? rest[0];
    if (rest.length === KEPT.length) rest.splice(rest.indexOf(spare), 1);
    const colour = twin?.colour ?? KEPT.find((each) => !rest.some((r) => r.colour === each));
    const samples = history.whole.map(({ levels, ...sample }) => sample);
    const curves = twin?.end > frame.end ? twin : { samples, end: frame.end };
    byHand ||= twin?.byHand;
    this.runs = [...rest, { ...curves, recipe, colour, byHand, deltaMax: run.deltaMax }];
  }

  leaveScenario() {
    this.runs = this.runs.filter((run) => run.byHand);
  }

  // What makes the present run. A setting that was changed before the first round is a setting.
  recipe() {
    const { settings, changes } = this.state;
    if (this.made?.settings === settings && this.made.all === changes) return this.made;
    const values = { model: settings.model };
    for (const [name, control] of this.controls)
      values[name] = settings.texts[name] || control.default;
    const initial = ({ round, subject }) => !round && this.controls.has(subject);
    for (const { subject, value } of changes.filter(initial)) values[subject] = value;
    Object.assign(values, { seed: settings.seed, pins: "", changes: "" });
    if (settings.upload) values.network += ` (${settings.upload})`;
    const later = changes.filter((change) => !initial(change));
    const id = JSON.stringify([values, later]);
    return (this.made = { settings, all: changes, values, later, id });
  }

  // The runs to draw, with their labels, and the present run's label.
  draw({ frame }) {
    const own = this.recipe();
    const others = this.runs.filter((run) => run.recipe.id !== own.id);
    const [label, ...labels] = this.labels([own, ...others.map((run) => run.recipe)]);
    const count = this.runs.length;
    const hint = "A restart or a branch leaves the last curve in the plots.";
    setText(this.remark, count ? `${count} run${count > 1 ? "s" : ""} kept.` : hint);
    update(this.element, { hidden: !frame.end && !count });
    update(this.keepButton, { disabled: !frame.end });
    update(this.clearButton, { hidden: !count });
    return { label, others: others.map((run, i) => ({ ...run, label: labels[i] })) };
  }

  labels(recipes) {
    if (recipes.length === 1) return [""];
    const varies = (value) => new Set(recipes.map((r) => JSON.stringify(value(r)))).size > 1;
    const names = Object.keys(recipes[0].values).filter((name) => varies((r) => r.values[name]));
    const longest = Math.max(...recipes.map((recipe) => recipe.later.length));
    let shared = 0;
    while (shared < longest && !varies((recipe) => recipe.later[shared])) shared++;
    return recipes.map(({ values, later }) => {
      const worded = (name) => (this.controls.get(name)?.choices.length ? spoken : String);
      const setting = (name) => `${spoken(name)} = ${worded(name)(values[name]) || "none"}`;
      // Of several changes of one thing, the last is named.
      const last = new Map(later.slice(shared).map((change) => [change.subject, change]));
      const changes = [...last.values()].map((c) => `${c.text} from round ${number(c.round)}`);
      const parts = [...names.map((name) => shortened(setting(name), 40)), ...changes];
      return shortened(parts.join(", "), 90) || "unchanged";
    });
  }
}
