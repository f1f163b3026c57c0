// The live controls. Each acts at once, from the next round on.

import { h, segments, slider, spoken, update } from "./dom.js";

export const K_RANGE = { min: 1, max: 12, step: 1 };

export class Knobs {
  waiting = new Map(); // the latest value of each control that Python has not taken yet

  // `set(name, value)` resolves when Python has answered.
  constructor(controls, set) {
    this.set = set;
    const about = (name) => controls.find((control) => control.name === name);
    const knob = (name, title, part) =>
      h("div.knob", { title: about(name).help }, h("span", {}, title), part);
    this.shows = {};
    const amount = (name, title, range) => {
      const element = slider(title, `Live ${name}`, {}, (text) => this.turn(name, text));
      this.shows[name] = (text, run) => element.show(text, range(run));
      return Object.assign(element, { title: about(name).help });
    };
    const either = (name, title, labels) => {
      const { choices } = about(name);
      const buttons = segments(`Live ${spoken(name)}`, labels, (index) =>
        this.turn(name, choices[index]),
      );
      this.shows[name] = (text) => buttons.mark(choices.indexOf(text));
      return knob(name, title, buttons);
    };
    const schedule = h(
      "select",
      { "aria-label": "Live schedule", onchange: () => this.turn("revision", schedule.value) },
      about("revision").choices.map((value) => h("option", { value }, spoken(value))),
    );
    this.shows.revision = (text) => (schedule.value = text);
    // δmax is on the scale of the payoffs, so it also says which costs are worth trying.
    const costs = ({ deltaMax }) => {
      const step = +(deltaMax / 60).toPrecision(1);
      return { min: 0, max: 20 * step, step };
    };
    this.element = h(
      "fieldset.knobs",
      { "aria-label": "Live controls", disabled: true },
      h("h3", {}, "Change it live"),
      amount("k", "Invitations k", () => K_RANGE),
      amount("cost", "Cost of a game", costs),
      either("knowledge", "Others' δ is", ["known", "learned"]),
      either("tie_break", "Tie-break", ["random", "by order"]),
      knob("revision", "Agents revise δ", schedule),
    );
  }

  // A drag makes values faster than a large model takes them, so only the latest waits its turn.
  async turn(name, value) {
    this.waiting.set(name, value);
    if (this.busy) return;
    this.busy = true;
    for (const [each, text] of this.waiting) {
      this.waiting.delete(each);
      await this.set(each, text);
    }
    this.busy = this.summary = false;
    this.draw(this.state);
  }

  draw(state) {
    const { frame, run } = (this.state = state);
    update(this.element, { disabled: frame.over });
    const summary = JSON.stringify([frame.live, run.deltaMax]);
    if (this.busy || summary === this.summary) return;
    this.summary = summary;
    for (const [name, show] of Object.entries(this.shows)) show(frame.live[name], run);
  }
}
