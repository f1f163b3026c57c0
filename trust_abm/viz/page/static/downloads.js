// The menu of everything that can be saved.

import { button, h, number, setText } from "./dom.js";
import { fileButton, save } from "./files.js";
import { film, png, svg } from "./pictures.js";

const PLOT = { width: 720, height: 380 };
const NETWORK = { width: 720, height: 640 };

export class Downloads {
  constructor(lab) {
    const closing = (work, what) => () => ((this.element.open = false), work(what));
    const fetch = async (what) => {
      if (what === "animation" && !(await lab.notices.during("", (job) => film(lab, job)))) return;
      const { file } = await lab.channel.ask("download", { what });
      if (file) save(file);
    };
    const caption = (title, remark) => [h("b", {}, title), h("span.aside", {}, remark)];
    const item = (what, title, remark) => button(caption(title, remark), closing(fetch, what));
    this.tables = {
      model: item("model", "Model data (CSV)"),
      agents: item("agents", "Agent data (CSV)"),
    };
    this.animation = item(
      "animation",
      "Animation (GIF)",
      "The network and δ, in up to 60 pictures",
    );
    const picture = (view, size) => {
      const saver = (format, make) => {
        const work = async () => {
          const { settings, frame } = lab.state;
          const words = view.title.toLowerCase().replace("δ", "delta").match(/\w+/g);
          const name = `trust_abm-seed-${settings.seed}-${words.join("-")}-round-${frame.round}`;
          save({ name: `${name}.${format.toLowerCase()}`, data: await make(view, size) });
        };
        return button(format, closing(work), `${view.title} as ${format}`);
      };
      const formats = h("div.segments", {}, saver("PNG", png), saver("SVG", svg));
      return [view, h("div.picture", {}, h("span", {}, view.title), formats)];
    };
    this.pictures = [
      picture(lab.network, NETWORK),
      ...[...lab.plots.all, lab.inspector.curve].map((plot) => picture(plot, PLOT)),
    ];
    const reopen = (file) => ((this.element.open = false), lab.upload("experiment", file));
    const opener = caption("Open an experiment…", "A file that this page saved");
    this.element = h(
      "details.menu",
      { ontoggle: () => lab.redraw() },
      h("summary", { role: "button" }, "Download"),
      h(
        "div",
        {},
        h(
          "div.files",
          {},
          Object.values(this.tables),
          item("network", "Network for Gephi (GEXF)", "With each agent's δ, payoff and place"),
          this.animation,
          item("experiment", "Experiment file (TOML)", "Repeats the run, here or in a sweep"),
          fileButton(opener, "Open an experiment file", reopen),
        ),
        h(
          "div.pictures",
          {},
          h("h3", {}, "Pictures"),
          this.pictures.map(([, row]) => row),
        ),
      ),
    );
  }

  draw({ frame }) {
    if (!this.element.open) return;
    for (const [what, stride] of Object.entries(frame.strides)) {
      const thinned = `One round in ${number(stride)}, and the latest. The experiment file gives them all.`;
      setText(this.tables[what].lastChild, stride > 1 ? thinned : "Every round so far");
    }
    this.animation.disabled = !frame.end;
    for (const [view, row] of this.pictures) row.hidden = !view.data || view.card?.hidden;
  }
}
