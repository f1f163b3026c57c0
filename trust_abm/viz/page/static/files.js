// Files to and from the browser.

import { h, number, setText } from "./dom.js";

const PIECE = 2 ** 21; // well under the limit on one message, in Solara and in Jupyter

// Resolves to whether the whole file arrived.
export async function upload(channel, field, file) {
  for (let offset = 0; offset < Math.max(file.size, 1); offset += PIECE) {
    const data = await file.slice(offset, offset + PIECE).arrayBuffer();
    const reply = await channel.ask(
      "upload",
      { field, name: file.name, offset },
      file.size ? data : null,
    );
    if (reply.error) return false;
  }
  return true;
}

export class Downloads {
  constructor(channel) {
    const item = (what, title, remark) => {
      const onclick = async () => {
        this.element.open = false;
        const { file } = await channel.ask("download", { what });
        if (file) save(file);
      };
      return h("button", { onclick }, h("b", {}, title), remark);
    };
    this.remarks = { model: h("span.aside"), agents: h("span.aside") };
    const repeats = h("span.aside", {}, "trust-abm sweep repeats this run from it");
    this.element = h(
      "details.menu",
      {},
      h("summary", { role: "button" }, "Download"),
      h(
        "div",
        {},
        item("model", "Model data (CSV)", this.remarks.model),
        item("agents", "Agent data (CSV)", this.remarks.agents),
        item("experiment", "Experiment file (TOML)", repeats),
      ),
    );
  }

  draw({ frame }) {
    for (const [what, stride] of Object.entries(frame.strides)) {
      const thinned = `One round in ${number(stride)}, and the latest. The experiment file gives them all.`;
      setText(this.remarks[what], stride > 1 ? thinned : "Every round so far");
    }
  }
}

function save({ name, data }) {
  const href = URL.createObjectURL(new Blob([data]));
  h("a", { href, download: name }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60000);
}
