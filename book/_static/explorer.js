// Connects each explorer's range inputs to the frames that were drawn when the site was built.
"use strict";

const EXPLORER_PLAY_INTERVAL_MS = 300;

function connectExplorer(explorer) {
  const frames = JSON.parse(explorer.dataset.frames);
  const image = explorer.querySelector("img");
  const description = image.alt;
  const setting = explorer.querySelector(".explorer-setting");
  const inputs = [...explorer.querySelectorAll("input")];
  const requests = new Map();

  // The last slider varies fastest in the list of frames.
  const frameAt = (position) =>
    frames[position.reduce((frame, index, i) => frame * (+inputs[i].max + 1) + index, 0)];
  const position = () => inputs.map((input) => input.valueAsNumber);

  // An Image, unlike fetch, may read a page's neighbours straight from disk.
  function load(frame) {
    if (!requests.has(frame)) {
      const request = new Promise((resolve) => {
        const loader = new Image();
        loader.onload = () => resolve(loader);
        loader.onerror = () => {
          requests.delete(frame);
          resolve(null);
        };
        loader.src = frame;
      });
      requests.set(frame, request);
    }
    return requests.get(frame);
  }

  function loadNeighbours(input) {
    for (const step of [1, -1]) {
      const nearby = position();
      const index = (nearby[inputs.indexOf(input)] += step);
      if (index >= 0 && index <= +input.max) load(frameAt(nearby));
    }
  }

  function showValues() {
    const words = inputs.map((input) => {
      const value = JSON.parse(input.dataset.values)[input.valueAsNumber];
      input.setAttribute("aria-valuetext", value);
      input.nextElementSibling.textContent = value;
      return `${input.labels[0].textContent} = ${value}`;
    });
    return `${words.join(", ")}.`;
  }

  async function show(moved) {
    const words = showValues();
    const frame = frameAt(position());
    explorer.setAttribute("aria-busy", "true");
    const loaded = await load(frame);
    if (frame !== frameAt(position())) return; // A later move has overtaken this one.
    explorer.removeAttribute("aria-busy");
    explorer.classList.toggle("explorer-failed", !loaded);
    setting.textContent = loaded ? words : "This frame could not be loaded.";
    if (!loaded) return;
    image.src = frame;
    image.alt = `${description} ${words}`;
    loadNeighbours(moved);
  }

  function connectPlay(button, input) {
    let playing = null;
    const setPlaying = (token) => {
      playing = token;
      button.textContent = token ? "Pause" : "Play";
      button.setAttribute("aria-label", `${button.textContent}: ${input.labels[0].textContent}`);
    };
    setPlaying(null);
    input.addEventListener("input", () => setPlaying(null));
    button.addEventListener("click", async () => {
      if (playing) return setPlaying(null);
      const token = Symbol();
      setPlaying(token);
      while (playing === token) {
        input.value = (input.valueAsNumber + 1) % (+input.max + 1);
        await show(input);
        if (input.value === input.max && playing === token) return setPlaying(null);
        await new Promise((resolve) => setTimeout(resolve, EXPLORER_PLAY_INTERVAL_MS));
      }
    });
  }

  for (const input of inputs) {
    input.addEventListener("input", () => show(input));
    input.addEventListener("focus", () => loadNeighbours(input));
    const button = input.parentElement.querySelector("button");
    if (button) connectPlay(button, input);
  }
  showValues();
  explorer.querySelector(".explorer-controls").hidden = false;
}

document.addEventListener("DOMContentLoaded", () => {
  document.querySelectorAll("figure.explorer").forEach(connectExplorer);
});
