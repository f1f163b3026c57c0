// The form of parameters. Nothing in it takes effect until it is applied, and it shows that.

import { items } from "./builder.js";
import { button, closer, h, setText } from "./dom.js";
import { Field } from "./fields.js";

const OPTION = /network_options="([^"]+)"/g; // as Python's messages suggest one

export class Settings {
  fields = new Map();

  // `upload(name, file)` resolves to whether the file has arrived, and waits to be applied.
  constructor(controls, { apply, upload }) {
    this.apply = apply;
    const groups = new Map();
    for (const control of controls) {
      const { name, group } = control;
      const take = async (file) => {
        if (!(await upload(name, file))) return;
        // The options that settled the last file say nothing of this one.
        this.setOptions((item) => item.startsWith("table_") !== (name === "node_table"));
        this.fields.get(name).enter(file.name);
        this.submit();
      };
      const field = new Field(control, ["network", "node_table"].includes(name) ? take : null);
      this.fields.set(name, field);
      groups.set(group, [...(groups.get(group) ?? []), field.element]);
    }
    this.seed = h("input", { "aria-label": "Seed", placeholder: "any", inputMode: "numeric" });
    const reseed = () => ((this.seed.value = ""), this.submit());
    this.opener = h("button", { "aria-expanded": false, onclick: () => this.toggle() }, "Settings");
    this.pending = h("span");
    const discard = button("Discard", () => this.load(this.applied));
    this.unapplied = h("div.entry.unapplied", { hidden: true }, this.pending, discard);
    this.element = h(
      "form.card.settings",
      {
        hidden: true,
        "aria-label": "Settings",
        oninput: () => this.refresh(),
        onsubmit: (event) => (event.preventDefault(), this.submit()),
      },
      h(
        "header",
        {},
        h("h2", {}, "Settings at round 0"),
        closer("Close the settings", () => this.toggle()),
      ),
      h(
        "div.scrolls",
        {},
        [...groups].map(([title, fields]) => [h("h3", {}, title), fields]),
      ),
      h("div.entry", {}, "Seed", this.seed, button("New seed", reseed)),
      this.unapplied,
      h("button.main", { type: "submit" }, "Apply and restart"),
    );
  }

  toggle() {
    const { element } = this;
    element.hidden = !element.hidden;
    this.opener.setAttribute("aria-expanded", !element.hidden);
    if (element.hidden) this.opener.focus();
    else element.scrollIntoView({ block: "nearest" });
  }

  load(applied) {
    this.applied = applied;
    for (const [name, field] of this.fields) field.load(applied.texts[name] ?? "");
    this.seed.value = applied.seed;
    this.refresh();
  }

  refresh() {
    const fields = [...this.fields.values()];
    const value = (name) => this.fields.get(name).input.value.trim();
    for (const { control, element } of fields) {
      const { when } = control;
      element.hidden = when.length > 0 && !when.some(([name, wanted]) => value(name) === wanted);
    }
    const { suggestions } = this.fields.get("network").control;
    const named =
      /^$|^\w+\s*\(.*\)$/.test(value("network")) ||
      suggestions.some(([name, remark]) => remark && name === value("network"));
    this.fields.get("network_options").element.hidden = named && !value("node_table");

    for (const field of fields) {
      field.element.classList.toggle("edited", field.edited);
      field.builder?.showChosen();
    }
    const reseeded = this.seed.value.trim() !== (this.applied?.seed ?? "");
    const count = fields.filter((field) => field.edited).length + reseeded;
    setText(this.pending, `${count} edit${count > 1 ? "s are" : " is"} not applied yet.`);
    this.unapplied.hidden = !count;
    this.opener.classList.toggle("edited", count > 0);
    this.opener.title = count ? this.pending.textContent : "";
  }

  // A button for each option that a message suggests.
  offers(message) {
    const options = new Set([...message.matchAll(OPTION)].map((match) => match[1]));
    const nameOf = (item) => item.split("=")[0];
    const use = (option) => () => {
      this.setOptions((item) => !items(option).map(nameOf).includes(nameOf(item)), option);
      this.submit();
    };
    const usable = [...options].filter((option) => !/…|\.\.\.|[A-Z]{4}/.test(option));
    return usable.map((option) => button(`Use ${option}`, use(option)));
  }

  setOptions(stays, ...added) {
    const field = this.fields.get("network_options");
    field.enter([...items(field.text.replace(OPTION, "$1")).filter(stays), ...added].join(", "));
  }

  submit() {
    const texts = {};
    for (const [name, field] of this.fields) {
      // What is out of sight keeps the value that it had, so that it cannot cause an error.
      texts[name] = field.element.hidden ? field.applied : field.text;
    }
    if (this.fields.get("network_options").element.hidden) texts.network_options = "";
    this.apply({ texts, seed: this.seed.value });
  }
}
