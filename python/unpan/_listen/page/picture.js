// The picture of position against frequency, its axes, and the markers of the sources.

import { byId, clamp, make, pause, percent } from "./dom.js";
import { ask } from "./server.js";

const FRAME_MILLISECONDS = 90;
const LIVE_SECONDS = 0.5; // of sound in a picture while the music plays
const STILL_SECONDS = 4; // and while it does not, when there is more to point at in a longer one
const AFTERGLOW = 0.85; // what is left of a picture in the next

export class Picture {
  #canvas = byId("field").querySelector("canvas");
  #levels;
  #colours;
  #marked = "";

  constructor({ field, rate }) {
    [this.lowest, this.highest] = field.hertz;
    this.rate = rate;
    Object.assign(this.#canvas, { width: field.columns, height: field.rows });
    this.#levels = new Uint8Array(field.columns * field.rows);
    matchMedia("(prefers-color-scheme: dark)").addEventListener("change", () => this.#recolour());
    this.#recolour();
    for (const hertz of [50, 100, 200, 500, 1000, 2000, 5000, 10000]) {
      if (hertz >= this.highest) break;
      const label = make("span", { textContent: hertz < 1000 ? `${hertz} Hz` : `${hertz / 1000} kHz` });
      label.style.top = percent(this.yOf(hertz));
      byId("hertz").append(label);
    }
  }

  /** From 0 at the top to 1 at the bottom. The two ends stand for all that lies beyond them. */
  yOf(hertz) {
    return clamp(Math.log(this.highest / hertz) / Math.log(this.highest / this.lowest), 0, 1);
  }

  hertzAt(y) {
    if (y < 1e-6) return Math.ceil(this.rate / 2);
    return y > 1 - 1e-6 ? 0 : Math.round(this.highest * (this.lowest / this.highest) ** y);
  }

  mark(sources, onPick) {
    if (this.#marked === (this.#marked = JSON.stringify(sources))) return;
    const marker = ({ pan, label }) => {
      const button = make("button", { textContent: label, onclick: () => onPick(pan) });
      button.title = button.ariaLabel = `Put the box around the source at ${label}`;
      button.style.left = percent((pan + 1) / 2);
      return button;
    };
    byId("sources").replaceChildren(...sources.map(marker));
  }

  async follow(player) {
    const calm = matchMedia("(prefers-reduced-motion: reduce)");
    for (let drawn = ""; ; await pause(calm.matches ? 1000 : FRAME_MILLISECONDS)) {
      const isLive = player.isPlaying && !calm.matches;
      const count = Math.round(this.rate * (isLive ? LIVE_SECONDS : STILL_SECONDS));
      const latest = Math.max(player.length - count, 0);
      const first = clamp(player.position - Math.round(count / 2), 0, latest);
      const wanted = `${first} ${count} ${this.#marked}`;
      if (wanted === drawn || document.hidden) continue;
      try {
        const fresh = new Uint8Array(await ask("picture", { first, count }));
        const glow = isLive ? AFTERGLOW : 0;
        this.#levels = fresh.map((level, n) => Math.max(level, glow * this.#levels[n]));
        this.#draw();
        drawn = wanted;
      } catch {
        await pause(2000); // the sound has the same fault, and tells of it
      }
    }
  }

  #recolour() {
    const ramp = new OffscreenCanvas(256, 1).getContext("2d", { willReadFrequently: true });
    const stops = getComputedStyle(this.#canvas).getPropertyValue("--ramp").trim().split(/\s+/);
    const gradient = ramp.createLinearGradient(0, 0, 256, 0);
    stops.forEach((colour, n) => gradient.addColorStop(n / (stops.length - 1), colour));
    ramp.fillStyle = gradient;
    ramp.fillRect(0, 0, 256, 1);
    this.#colours = new Uint32Array(ramp.getImageData(0, 0, 256, 1).data.buffer);
    this.#draw();
  }

  #draw() {
    const image = new ImageData(this.#canvas.width, this.#canvas.height);
    const pixels = new Uint32Array(image.data.buffer);
    this.#levels.forEach((level, n) => (pixels[n] = this.#colours[level]));
    this.#canvas.getContext("2d").putImageData(image, 0, 0);
  }
}
