// Requests to Python, and their replies.

const ARRAYS = {
  uint8: Uint8Array,
  uint16: Uint16Array,
  uint32: Uint32Array,
  float32: Float32Array,
  float64: Float64Array,
};

export class Channel {
  // `onReply` also gets the replies to other views of one notebook widget, which share a model.
  constructor(model, onReply) {
    this.model = model;
    this.view = Math.random().toString(36);
    this.count = 0;
    this.waiting = new Map();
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
      this.waiting.set(number, { action, resolve, since: performance.now() });
      const message = { view: this.view, number, action, arguments: args };
      this.model.send(message, undefined, data ? [data] : []);
    });
  }

  get oldest() {
    return this.waiting.values().next().value;
  }

  settle(number, reply) {
    // Replies come in order, so any earlier request was lost with a dropped connection.
    for (const [earlier, { resolve }] of this.waiting) {
      if (earlier > number) break;
      this.waiting.delete(earlier);
      resolve(earlier === number ? reply : { error: "The connection was lost." });
    }
  }

  close() {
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
