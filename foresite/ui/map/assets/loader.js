// The only script that Streamlit inlines. It fetches Plotly and the real module once, then hands over.

function fetched(tag, attributes) {
  return new Promise((onload, onerror) => {
    document.head.append(Object.assign(document.createElement(tag), attributes, { onload, onerror }));
  });
}

export default function ({ parentElement, data, setStateValue }) {
  const { assets, plotly, module } = data.sources;
  const address = (path) => new URL(path, document.baseURI).href;
  window.foresiteFiles ??= Promise.all([
    fetched("script", { src: address(plotly) }),
    fetched("link", { rel: "stylesheet", href: address(`${assets}map.css`) }),
    fetched("link", { rel: "stylesheet", href: address(`${assets}slides.css`) }),
  ]);
  const host = (parentElement.foresiteHost ??= document.createElement("div"));
  if (!host.isConnected) parentElement.append(host);
  host.latest = data;
  Promise.all([import(address(assets + module)), window.foresiteFiles]).then(
    ([{ render }]) => render(host, host.latest, (value) => setStateValue("sent", value)),
    () => {
      window.foresiteFiles = undefined;
      host.textContent =
        "The map could not be loaded. Check that Foresite is running, then refresh the page.";
    },
  );
}
