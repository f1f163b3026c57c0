// The widget's entry point. The other modules arrive as text, since a notebook has no address
// to serve them from. This gives each an address, so that they import each other as usual.

function link(sources, name, addresses = new Map()) {
  if (!addresses.has(name)) {
    const code = sources[name].replace(
      /from "\.\/([\w-]+\.js)"/g,
      (_, other) => `from "${link(sources, other, addresses)}"`,
    );
    const file = new Blob([code, `//# sourceURL=trust_abm/${name}`], { type: "text/javascript" });
    addresses.set(name, URL.createObjectURL(file));
  }
  return addresses.get(name);
}

export default {
  async render({ model, el }) {
    const { show } = await import(link(model.get("modules"), "main.js"));
    return show(model, el);
  },
};
