// The scenario picker, the transport buttons, the speed, and the headline figures.

import { button, h, number, setText, steady, update } from "./dom.js";
import { SPEEDS } from "./player.js";

export class Toolbar {
  constructor(scenarios, player, { choose, step, reset }) {
    Object.assign(this, { scenarios, player });
    this.edited = h("option", { hidden: true, disabled: true }, "Your settings");
    this.picker = h(
      "select.scenario",
      { "aria-label": "Scenario", onchange: () => choose(this.picker.selectedIndex) },
      scenarios.map(({ title }) => h("option", {}, title)),
      this.edited,
    );
    this.play = h("button.main.play", {
      onclick: () => (player.playing ? player.pause() : player.play()),
    });
    this.step = button("Step", step);
    this.speed = h("input", {
      type: "range",
      max: SPEEDS.length - 1,
      "aria-label": "Speed",
      oninput: () => this.setSpeed(SPEEDS[this.speed.value]),
    });
    this.rate = h("span.aside");
    this.figures = {};
    const figure = (name, title, hint = "") => {
      this.figures[name] = h("b", { "data-figure": name }, "–");
      return h("div.figure", { title: hint }, this.figures[name], h("span.aside", {}, title));
    };
    const parts = [this.picker, this.play, this.step, button("Reset", reset)];
    this.buttons = h("fieldset", { disabled: true }, parts);
    this.element = h(
      "div.bar",
      {},
      this.buttons,
      h("label.speed", {}, this.speed, this.rate),
      h(
        "div.figures",
        {},
        figure("round", "round"),
        figure("delta", "mean trust δ"),
        figure("payoff", "payoff, last 100", "Per agent and round, over the last 100 rounds"),
        figure("gain", "over selfish play", "Against the expected payoff if every δ were 0"),
      ),
    );
    this.watch = h("p.watch");
    this.showScenario({ scenario: 0, edited: false });
    this.setSpeed(player.speed);
    this.showPlaying();
  }

  setSpeed(speed) {
    this.player.speed = speed;
    this.speed.value = SPEEDS.indexOf(speed);
    const rate = `${number(speed)} round${speed > 1 ? "s" : ""} a second`;
    setText(this.rate, speed < Infinity ? rate : "as fast as it can");
  }

  showPlaying() {
    setText(this.play, this.player.playing ? "Pause" : "Play");
    this.play.classList.toggle("playing", this.player.playing);
  }

  showScenario({ scenario, edited }) {
    const { watch } = this.scenarios[scenario];
    // An edited scenario is an entry of its own, so that picking the original restores it.
    this.edited.hidden = !edited;
    this.picker.selectedIndex = edited ? this.scenarios.length : scenario;
    const changed = "Press Play, and click an agent to see how it decides.";
    this.story = edited ? changed : watch;
    this.showStory();
  }

  showStory(frame) {
    const rewound = frame?.round < frame?.end;
    const title = rewound ? "Rewound " : "What to watch ";
    const text = rewound
      ? `Play goes on as before, up to round ${number(frame.end)}. Change a control or pin an agent to branch off here instead.`
      : this.story;
    if (this.watch.textContent !== title + text)
      this.watch.replaceChildren(h("b", {}, title), text);
  }

  draw({ frame, history, meanDelta }) {
    const [payoff, baseline] = history.payoffs(frame.round);
    const gain = baseline > 0 ? 100 * (payoff / baseline - 1) : NaN;
    if (frame.round === frame.end || !this.player.playing) this.showStory(frame);
    for (const each of [this.play, this.step]) update(each, { disabled: frame.over });
    setText(this.figures.round, number(frame.round));
    setText(this.figures.delta, steady(meanDelta));
    setText(this.figures.payoff, Number.isNaN(payoff) ? "–" : steady(payoff));
    const percent = `${Math.round(gain) < 0 ? "−" : "+"}${number(Math.abs(Math.round(gain)))}%`;
    setText(this.figures.gain, Number.isNaN(gain) ? "–" : percent);
  }
}
