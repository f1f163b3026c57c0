// Requests to Python, and their replies.

const ARRAYS = {
  uint8: Uint8Array,
  uint16: Uint16Array,
  uint32: Uint32Array,
  float32: Float32Array,
  float64: Float64Array,
};

const QUIET_MS = 1500; // before a request that has no reply is checked on
const LOST = { error: "The connection was lost for a moment. Try that again.", lost: true };
const drops = () => globalThis.solara?.debug?.reconnectCount; // a notebook does not tell

export class Channel {
  // `onReply` also gets the replies to other views of one notebook widget, which share a model.
  constructor(model, onReply, onLoss) {
    Object.assign(this, { model, onLoss, count: 0, probes: 0, waiting: new Map() });
    this.view = Math.random().toString(36);
    this.timer = setInterval(() => this.probe(), 250);
    this.listener = ({ view, number, reply }, buffers) => {
      const opened = unpacked(reply, buffers);
      const ours = view === this.view;
      try {
        onReply(opened, ours);
      } finally {
        if (ours) this.settle(number, opened);
      }
    };
    model.on("msg:custom", this.listener);
  }

  ask(action, args = {}, data = null) {
    const number = ++this.count;
    return new Promise((resolve) => {
      this.waiting.set(number, { action, resolve, since: performance.now(), drops: drops() });
      const message = { view: this.view, number, action, arguments: args };
      this.model.send(message, undefined, data ? [data] : []);
    });
  }

  get oldest() {
    return this.waiting.values().next().value;
  }

  // A reply that a dropped connection lost never comes, and nothing says so. The reply to a later
  // request does, since they come in order. A busy model is asked ever more seldom.
  probe() {
    // Solara's server hangs up on a busy tab whose messages pile up, so there it needs a cause.
    if (drops() !== undefined && drops() === this.oldest?.drops) return;
    const quiet = performance.now() - this.oldest?.since;
    if (!(quiet > QUIET_MS * (this.probes + 1) ** 1.5)) return;
    this.probes++;
    this.ask("ping");
  }

  settle(number, reply) {
    this.probes = 0;
    const lost = [...this.waiting].filter(([earlier]) => earlier < number);
    for (const [earlier] of lost) this.waiting.delete(earlier);
    if (lost.length) this.onLoss();
    for (const [, { resolve }] of lost) resolve(LOST);
    this.waiting.get(number)?.resolve(reply);
    this.waiting.delete(number);
  }

  close() {
    clearInterval(this.timer);
    this.model.off("msg:custom", this.listener);
  }
}

function unpacked(value, buffers) {
  if (value?.constructor !== Object) return value;
  if ("dtype" in value) {
    const part = buffers[value.buffer];
    const start = part.byteOffset ?? 0;
    // A copy, because a typed array must start on a multiple of its item's size.
    return new ARRAYS[value.dtype]((part.buffer ?? part).slice(start, start + part.byteLength));
  }
  return Object.fromEntries(Object.entries(value).map(([k, v]) => [k, unpacked(v, buffers)]));
}
