// Puts the page together, and keeps what it knows of the run.

import { Channel } from "./channel.js";
import { h } from "./dom.js";
import { Downloads, upload } from "./files.js";
import { History } from "./history.js";
import { Inspector } from "./inspector.js";
import { Network } from "./network.js";
import { Notices } from "./notices.js";
import { Player } from "./player.js";
import { Plots } from "./plots.js";
import { Settings } from "./settings.js";
import { Toolbar } from "./toolbar.js";

const INTRODUCTION =
  "Agents invite their most trustworthy neighbours to play, and in each game give up at most δ " +
  "of their own payoff to make the pair better off. Each picks its δ for its own good alone, " +
  "yet the competition for invitations can make trust grow.";
const INSPECT_MS = 300; // any faster, and nobody could read it

export function show(model, host) {
  const lab = new Lab(model);
  host.append(lab.element);
  lab.channel.ask("open");
  return () => lab.close();
}

class Lab {
  state = { run: null, ties: null, frame: null, history: null, selected: null };
  inspected = 0;
  restarts = 0; // under way; the selected agent may not exist in the new run

  constructor(model) {
    const { scenarios, controls, maxUploadBytes } = model.get("menu");
    const standalone = model.get("standalone");
    const redraw = () => this.redraw();
    const select = (index) => this.select(index);
    const complain = (text) => this.notices.say(text);
    const channel = (this.channel = new Channel(model, (reply, ours) => this.take(reply, ours)));
    this.notices = new Notices(channel);
    this.player = new Player(
      (rounds) => this.advance(rounds),
      () => (this.toolbar.showPlaying(), this.inspect()),
    );
    this.toolbar = new Toolbar(scenarios, this.player, {
      choose: (scenario) => this.restart("choose", { scenario }),
      step: () => (this.player.pause(), this.advance(1)),
      reset: () => this.restart("reset"),
    });
    this.settings = new Settings(controls, {
      apply: (form) => this.restart("apply", form),
      upload: (field, file) =>
        file.size > maxUploadBytes
          ? complain(
              `${file.name} is too large. The page takes files of up to ${maxUploadBytes / 1e6} MB.`,
            )
          : upload(channel, field, file),
      close: () => this.toggleSettings(),
    });
    this.inspector = new Inspector({
      select,
      refresh: () => this.inspect(),
      pin: async (delta) => {
        this.notices.clear();
        await channel.ask("pin", { agent: this.state.selected, delta });
        this.inspect();
      },
    });
    this.network = new Network({ redraw, select, complain, standalone });
    this.plots = new Plots(redraw);
    this.downloads = new Downloads(channel);
    this.settingsButton = h(
      "button",
      { "aria-expanded": false, onclick: () => this.toggleSettings() },
      "Settings",
    );
    this.element = h(
      `div.trust-lab.${standalone ? "standalone" : ""}`,
      {
        "data-lm-suppress-shortcuts": true, // or JupyterLab takes keys for its own commands
        onclick: ({ target }) =>
          (this.downloads.element.open &&= this.downloads.element.contains(target)),
      },
      h(
        "header.top",
        {},
        h("h1", {}, "Limited trust"),
        h("p", {}, INTRODUCTION),
        this.settingsButton,
        this.downloads.element,
      ),
      this.toolbar.element,
      this.toolbar.watch,
      h(
        "div.stage",
        {},
        this.network.element,
        h("div.beside", {}, this.plots.main, this.plots.small, this.inspector.element),
        this.settings.element,
        this.notices.element,
      ),
    );
  }

  // Every reply passes through here, whichever request it answers.
  take({ error, notes, run, frame, settings, speed, agent }, ours) {
    const { state } = this;
    if (run) this.begin(run);
    if (settings) this.settings.load((this.applied = settings));
    if (this.applied && (settings || error)) this.toolbar.showScenario(this.applied);
    if (speed) this.toolbar.setSpeed(speed);
    if (frame && state.run) this.takeFrame(frame);
    if (!ours) return;
    this.toolbar.buttons.disabled = false;
    this.notices.showWait();
    if (agent && agent.index === state.selected) this.inspector.show(agent, state);
    if (error) this.notices.say(error);
    else if (notes?.length) this.notices.say(notes.join(" "), "note");
    else if (frame?.over) this.notices.say("The run has stopped. Press Reset.", "note");
  }

  begin(run) {
    const { state } = this;
    const name = state.run?.names[state.selected];
    let polygons = 0;
    run.shapes = run.classes.map((_, c) => (c === run.plain ? 0 : ++polygons));
    const same = run.names.length === state.run?.names.length && run.names[state.selected] === name;
    Object.assign(state, { run, history: null });
    this.inspector.hide();
    this.select(same ? state.selected : null);
  }

  takeFrame(frame) {
    const { state } = this;
    if (frame.ties) {
      const degrees = new Uint32Array(state.run.names.length);
      for (const owner of frame.ties.owner) degrees[owner]++;
      state.ties = frame.ties;
      state.history ??= new History(degrees, state.run.deltaMax);
      state.history.regroup(degrees);
    }
    state.frame = frame;
    state.history.add(frame.samples);
    this.redraw();
  }

  async advance(rounds) {
    const { error, frame } = await this.channel.ask("advance", { rounds });
    if (!this.player.playing || performance.now() - this.inspected > INSPECT_MS) this.inspect();
    return !error && !frame.over;
  }

  // A failed restart leaves the old run playing; a new run waits at its first round.
  async restart(action, args) {
    const { playing } = this.player;
    this.player.pause();
    this.notices.clear();
    this.restarts++;
    const { error } = await this.channel.ask(action, args);
    this.restarts--;
    this.inspect();
    if (error && playing) this.player.play();
  }

  select(index) {
    if (index !== this.state.selected) this.inspector.game = 0;
    this.state.selected = index;
    this.plots.small.hidden = index !== null;
    if (index === null) this.inspector.hide();
    this.inspect();
    this.redraw();
  }

  inspect() {
    const { selected } = this.state;
    this.inspected = performance.now();
    if (selected === null || this.restarts) return;
    this.channel.ask("inspect", { agent: selected, game: this.inspector.game });
  }

  toggleSettings() {
    const { element } = this.settings;
    element.hidden = !element.hidden;
    this.settingsButton.setAttribute("aria-expanded", !element.hidden);
  }

  redraw() {
    this.drawing ||= requestAnimationFrame(() => {
      this.drawing = 0;
      if (!this.state.frame) return;
      for (const view of [this.toolbar, this.network, this.plots, this.downloads])
        view.draw(this.state);
    });
  }

  close() {
    this.state.selected = null;
    this.player.pause();
    this.channel.close();
    this.notices.close();
  }
}
