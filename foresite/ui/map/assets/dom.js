// Strings given as children become text nodes, never markup.
export function element(tag, properties = {}, ...children) {
  const node = Object.assign(document.createElement(tag), properties);
  node.append(...children);
  return node;
}

export function svgElement(tag, attributes, ...children) {
  const node = document.createElementNS("http://www.w3.org/2000/svg", tag);
  for (const [name, value] of Object.entries(attributes)) node.setAttribute(name, value);
  node.append(...children);
  return node;
}

// Streamlit drops a component's element without telling it, so whatever must be released waits for this.
export function whenRemoved(node, release) {
  const timer = setInterval(() => {
    if (node.isConnected) return;
    clearInterval(timer);
    release();
  }, 2000);
}
