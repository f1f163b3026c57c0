// Puts the page together, and passes requests and replies between its parts.

import { Address } from "./address.js";
import { Channel } from "./channel.js";
import { useTheme } from "./colours.js";
import { Compare } from "./compare.js";
import { button, h, update } from "./dom.js";
import { Downloads } from "./downloads.js";
import { upload } from "./files.js";
import { Inspector } from "./inspector.js";
import { Knobs } from "./knobs.js";
import { Lesson } from "./lesson.js";
import { Network } from "./network.js";
import { Notices } from "./notices.js";
import { Player } from "./player.js";
import { Plots } from "./plots.js";
import { Rewind } from "./rewind.js";
import { Settings } from "./settings.js";
import { State } from "./state.js";
import { Toolbar } from "./toolbar.js";

const INTRODUCTION =
  "Agents invite their most trustworthy neighbours to play. An agent's trust level δ is the most " +
  "that it gives up in a game for the good of the pair. Each picks δ selfishly, yet trust can grow.";
const BUILDING = "Building the model and laying out its network…";
const INSPECT_MS = 300; // any faster, and nobody could read it
const [SMALL_MS, ADDRESS_MS] = [120, 3000];

export function show(model, host) {
  const lab = new Lab(model);
  host.append(lab.element);
  lab.restart("open", { address: lab.address?.text ?? "" });
  return () => lab.close();
}

class Lab {
  state = new State();
  inspected = 0;
  drawn = {};
  closing = new AbortController();

  constructor(model) {
    const { scenarios, controls, maxUploadBytes } = model.get("menu");
    const [standalone, { signal }] = [model.get("standalone"), this.closing];
    const redraw = () => this.redraw();
    const select = (index) => this.select(index);
    const complain = (text) => this.notices.say(text);
    this.maxUploadBytes = maxUploadBytes;
    const catchUp = () => this.state.frame && this.channel.ask("resume");
    this.channel = new Channel(model, (reply, ours) => this.take(reply, ours), catchUp);
    this.notices = new Notices(this.channel);
    const player = (this.player = new Player(
      (how) => this.advance(how),
      () => (this.toolbar.showPlaying(), this.inspect(), redraw()),
    ));
    this.toolbar = new Toolbar(scenarios, player, {
      choose: (scenario) => (this.lesson.go(null), this.restart("choose", { scenario })),
      step: () => (player.pause(), this.advance({ rounds: 1 })),
      reset: () => this.restart("reset"),
    });
    this.settings = new Settings(controls, {
      apply: (form) => this.restart("apply", form),
      upload: (field, file) => this.upload(field, file),
    });
    this.inspector = new Inspector({
      select,
      refresh: () => this.inspect(),
      pin: (delta) => this.pin(this.state.selected, delta),
    });
    this.knobs = new Knobs(controls, (name, value) => this.change("set", { name, value }));
    this.compare = new Compare(controls, this.state, redraw);
    this.rewind = new Rewind(player, complain);
    this.network = new Network({
      redraw,
      select,
      complain,
      standalone,
      rewind: this.rewind.element,
    });
    this.plots = new Plots({ redraw, goTo: (round) => player.goTo(round) });
    this.lesson = new Lesson(this);
    this.downloads = new Downloads(this);
    const follow = (address) => this.restart("follow", { address });
    if (standalone) this.address = new Address(this.state, follow, signal);
    this.element = this.layOut(standalone);

    const night = matchMedia("(prefers-color-scheme: dark)");
    useTheme(night.matches);
    night.addEventListener("change", () => (useTheme(night.matches), redraw(), this.inspect()), {
      signal,
    });
    const onKey = (event) => event.key === "Escape" && this.escape() && event.stopPropagation();
    (standalone ? document : this.element).addEventListener("keydown", onKey, { signal });
  }

  layOut(standalone) {
    const { settings, plots, lesson, downloads, notices } = this;
    const share = standalone && button("Share", () => this.address.share(notices));
    const actions = h("div.entry", {}, lesson.opener, settings.opener, share, downloads.element);
    return h(
      `div.trust-lab.${standalone ? "standalone" : "embedded"}`,
      {
        tabIndex: -1, // so that keys come here after a click on a picture
        "data-lm-suppress-shortcuts": true, // or JupyterLab takes keys for its own commands
        onclick: ({ target }) => (downloads.element.open &&= downloads.element.contains(target)),
      },
      h("header.top", {}, h("h1", {}, "Limited trust"), h("p", {}, INTRODUCTION), actions),
      this.toolbar.element,
      this.toolbar.watch,
      h(
        "div.stage",
        {},
        lesson.element,
        h("div.side.scrolls", {}, this.knobs.element, this.compare.element),
        h("div.views", {}, this.network.element, plots.main, plots.small, this.inspector.element),
        settings.element,
        notices.element,
      ),
    );
  }

  // Closes the panel that is on top, and returns whether there was one.
  escape() {
    const { downloads, notices, settings, lesson, inspector } = this;
    if (downloads.element.open) downloads.element.open = false;
    else if (!notices.message.hidden) notices.clear();
    else if (notices.job) notices.job.cancel();
    else if (!settings.element.hidden) settings.toggle();
    else if (!inspector.element.hidden) this.select(null);
    else if (!lesson.element.hidden) lesson.go(null);
    else return false;
    return true;
  }

  // Every reply passes through here, whichever request it answers.
  take({ error, notes, frame, settings, started, speed, agent }, ours) {
    const { state, notices } = this;
    const stops = frame?.over && (started || !state.frame?.over);
    if (started === "scenario") this.compare.leaveScenario();
    else if (started || frame?.branched) this.compare.keep();
    // Catching up after a dropped connection leaves the edits in the form alone.
    const news = settings && JSON.stringify(settings) !== JSON.stringify(state.settings);
    if (started || news) this.settings.load((state.settings = settings));
    if (state.settings && (settings || error)) this.toolbar.showScenario(state.settings);
    if (speed) this.toolbar.setSpeed(speed);
    if (frame && state.settings) {
      state.take(frame, Boolean(settings));
      if (started || state.selected === null) this.inspector.hide();
      update(this.toolbar.buttons, { disabled: false });
      this.redraw();
    }
    if (!ours) return;
    notices.showWait();
    if (agent && agent.index === state.selected) {
      if (this.lesson.take(agent)) this.inspector.hide();
      else this.inspector.show(agent, state);
    }
    const text = error ?? notes?.join(" ");
    if (text) notices.say(text, error ? "alert" : "note", this.settings.offers(text));
    else if (stops) notices.say("The run has stopped. Rewind it, or press Reset.", "note");
  }

  // After a dropped connection it goes on, from wherever the model has got to.
  async advance(how) {
    const { error, lost, frame } = await this.channel.ask("advance", how);
    if (!this.player.playing || performance.now() - this.inspected > INSPECT_MS) this.inspect();
    return lost ? {} : !error && frame;
  }

  async change(action, args) {
    this.notices.clear();
    const { error, lost } = await this.channel.ask(action, args);
    if (lost) this.notices.say(error);
    this.inspect();
  }

  pin(index, delta) {
    return this.change("pin", { agent: this.state.run.lanes[index], delta });
  }

  // Resolves to whether a new run has begun. If none has, the old one plays on.
  async restart(action, args = {}) {
    const { channel, player, state, notices } = this;
    const playing = player.playing && player.target === null;
    player.pause();
    notices.clear();
    state.restarts++;
    // Without a run there must still be something to see, if an address is no good or too slow.
    const hasFallback = Boolean(state.frame || args.address);
    const build = async (job) => {
      let answer = await channel.ask(action, args);
      while ((answer.pending || answer.lost) && notices.job === job) {
        answer = await channel.ask(job.cancelled ? "cancel" : "wait");
      }
      return answer;
    };
    const reply = await notices.during(BUILDING, build, hasFallback);
    state.restarts--;
    this.inspect();
    this.redraw();
    if (state.restarts) return false; // a later one has taken over
    if (!state.frame && hasFallback) {
      await this.restart("choose", { scenario: 0 });
      if (reply.error) notices.say(reply.error);
    }
    if (!reply.started && state.settings) this.toolbar.showScenario(state.settings);
    if (!reply.started && playing) player.play();
    if (reply.goal) {
      state.goal = reply.goal;
      await player.goTo(reply.goal);
      state.goal = null;
    }
    return Boolean(reply.started);
  }

  // Resolves to whether the file now waits to be applied. An experiment file is opened instead.
  async upload(field, file) {
    if (file.size > this.maxUploadBytes) {
      const most = `${this.maxUploadBytes / 1e6} MB`;
      return this.notices.say(`${file.name} is too large. The page takes files of up to ${most}.`);
    }
    const start = await file.slice(0, 1000).text();
    const experiment = /\.toml$/i.test(file.name) || /^format *= *\d/m.test(start);
    const slot = experiment ? "experiment" : field;
    const { error, lost } = await upload(this.channel, slot, file);
    if (lost) this.notices.say(error);
    if (!error && slot === "experiment") await this.restart("load");
    return !error && slot !== "experiment";
  }

  select(index) {
    if (index !== this.state.selected) this.inspector.game = 0;
    this.state.selected = index;
    if (index === null) this.inspector.hide();
    this.inspect();
    this.redraw();
  }

  inspect() {
    const { selected, run, restarts } = this.state;
    this.inspected = performance.now();
    if (selected === null || restarts) return;
    this.channel.ask("inspect", { agent: run.lanes[selected], game: this.inspector.game });
  }

  redraw() {
    this.drawing ||= requestAnimationFrame(() => ((this.drawing = 0), this.draw()));
  }

  draw() {
    const { state, toolbar, knobs, rewind, network, lesson, downloads, address } = this;
    if (!state.frame) return;
    // During play, what is small or costly is drawn less often than the network.
    const due = (name, wait) => {
      if (this.player.playing && performance.now() - this.drawn[name] < wait) return false;
      return Boolean((this.drawn[name] = performance.now()));
    };
    const all = due("small", SMALL_MS);
    this.plots.draw(state, this.compare.draw(state), all);
    for (const view of [toolbar, knobs, network, downloads]) view.draw(state);
    if (all) for (const view of [rewind, lesson]) view.draw(state);
    if (due("address", ADDRESS_MS)) address?.draw();
  }

  close() {
    this.state.selected = null;
    this.player.pause();
    this.channel.close();
    this.notices.close();
    this.closing.abort();
  }
}
