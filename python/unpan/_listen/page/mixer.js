// One set of stems, each with a gain, a mute and a solo.

import { byId, press, setText } from "./dom.js";

const decibels = (gain) => `${gain > 0 ? "+" : gain < 0 ? "−" : ""}${Math.abs(gain)} dB`;

export class Mixer {
  #strips;
  #onchange;

  constructor(view, names, onchange) {
    this.view = view;
    this.#onchange = onchange;
    this.#strips = names.map((name) => this.#strip(name));
  }

  choice() {
    const gain = (strip) => (this.#isHeard(strip) ? strip.fader.valueAsNumber : null);
    const gains = Object.fromEntries(this.#strips.map((strip) => [strip.name, gain(strip)]));
    return { view: this.view, gains };
  }

  describe() {
    const heard = this.#strips.filter((strip) => this.#isHeard(strip));
    if (heard.length === this.#strips.length) return "all the stems";
    return heard.map(({ name }) => name).join(" + ") || "nothing, as every stem is muted";
  }

  reset() {
    for (const strip of this.#strips) {
      strip.isMuted = strip.isSolo = false;
      strip.fader.value = 0;
    }
    this.#onchange();
  }

  show() {
    const rows = this.#strips.map(({ row }) => row);
    if (!rows[0].isConnected) byId("strips").replaceChildren(...rows);
    const longest = Math.max(...this.#strips.map(({ name }) => name.length));
    byId("strips").style.setProperty("--name-width", `${longest + 1}ch`);
    for (const strip of this.#strips) {
      const { row, fader } = strip;
      fader.ariaValueText = decibels(fader.valueAsNumber);
      row.classList.toggle("silent", !this.#isHeard(strip));
      setText(row.querySelector(".level"), this.#isHeard(strip) ? fader.ariaValueText : "silent");
      press(row.querySelector(".mute"), strip.isMuted);
      press(row.querySelector(".solo"), strip.isSolo);
    }
  }

  #isHeard(strip) {
    return this.#strips.some(({ isSolo }) => isSolo) ? strip.isSolo : !strip.isMuted;
  }

  #strip(name) {
    const row = byId("strip").content.firstElementChild.cloneNode(true);
    const strip = { name, row, fader: row.querySelector("input"), isMuted: false, isSolo: false };
    row.ariaLabel = row.querySelector(".name").textContent = name;
    strip.fader.ariaLabel = `Gain of ${name}`;
    strip.fader.oninput = this.#onchange;
    for (const [selector, flag] of [[".mute", "isMuted"], [".solo", "isSolo"]]) {
      const button = row.querySelector(selector);
      button.ariaLabel = `${button.textContent} ${name}`;
      button.onclick = () => {
        strip[flag] = !strip[flag];
        this.#onchange();
      };
    }
    return strip;
  }
}
