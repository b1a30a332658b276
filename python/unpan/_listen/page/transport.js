// The waveform, with the playhead and the loop on it, and the buttons under it.

import { byId, onDrag, percent, press, setText } from "./dom.js";

const SHORTEST_LOOP_SECONDS = 0.25;
const JUMP_SECONDS = {
  ArrowLeft: -5,
  ArrowDown: -5,
  ArrowRight: 5,
  ArrowUp: 5,
  PageDown: -30,
  PageUp: 30,
  Home: -Infinity,
  End: Infinity,
};
const BAR_PIXELS = 3;

export class Transport {
  #timeline = byId("timeline");
  #canvas = this.#timeline.querySelector("canvas");
  #waveform = { grain: 1, heights: [] };
  #region = null; // the last loop, which L brings back
  #dragged = null;
  #player;
  #rate;

  constructor(player, rate) {
    this.#player = player;
    this.#rate = rate;
    const at = ({ x }) => x * player.length;
    const onMove = (start) => (point) => {
      const [from, to] = [at(start), at(point)];
      this.#dragged = { start: Math.min(from, to), end: Math.max(from, to) };
      this.show();
    };
    onDrag(this.#timeline, onMove, (point, hasMoved) => {
      const dragged = this.#dragged;
      this.#dragged = null;
      if (hasMoved) this.#loop(dragged);
      else player.seek(at(point));
    });
    this.#timeline.onkeydown = (event) => {
      if (!(event.key in JUMP_SECONDS) || event.altKey) return;
      event.preventDefault();
      player.seek(player.position + JUMP_SECONDS[event.key] * rate);
    };
    byId("play").onclick = () => player.play(!player.isPlaying);
    byId("loop").onclick = () => (player.loop ? player.setLoop(null) : this.#loop(this.#ends));
    new ResizeObserver(() => this.#draw()).observe(this.#timeline);
    matchMedia("(prefers-color-scheme: dark)").addEventListener("change", () => this.#draw());
  }

  loopFromHere() {
    const [{ position, length }, { end }] = [this.#player, this.#ends];
    this.#loop({ start: position, end: end > position ? end : length });
  }

  loopToHere() {
    const [{ position }, { start }] = [this.#player, this.#ends];
    this.#loop({ start: start < position ? start : 0, end: position });
  }

  setWaveform(waveform) {
    if (JSON.stringify(waveform) === JSON.stringify(this.#waveform)) return;
    this.#waveform = waveform;
    this.#draw();
  }

  show() {
    const { position, length, loop, isPlaying } = this.#player;
    const region = this.#dragged ?? loop;
    const place = (samples) => percent(samples / (length || 1));
    byId("playhead").style.left = place(position);
    byId("region").hidden = !region;
    if (region) {
      byId("region").style.left = place(region.start);
      byId("region").style.width = place(region.end - region.start);
    }
    setText(byId("play"), isPlaying ? "Pause" : "Play");
    setText(byId("clock"), `${this.#clock(position)} / ${this.#clock(length)}`);
    const ends = loop ? ` from ${this.#clock(loop.start)} to ${this.#clock(loop.end)}` : "";
    byId("loop").title = byId("loop").ariaLabel = `Loop${ends}`;
    press(byId("loop"), loop !== null);
    this.#timeline.ariaValueMax = Math.floor(length / this.#rate);
    this.#timeline.ariaValueNow = Math.floor(position / this.#rate);
    this.#timeline.ariaValueText = this.#clock(position);
  }

  get #ends() {
    return this.#region ?? { start: 0, end: this.#player.length };
  }

  #loop({ start, end }) {
    const shortest = SHORTEST_LOOP_SECONDS * this.#rate;
    this.#region = { start, end: Math.max(end, start + shortest) };
    this.#player.setLoop(this.#region);
  }

  #clock(samples) {
    const time = new Date((1000 * samples) / this.#rate);
    const hours = Math.floor(time / 3600e3);
    const rest = time.toISOString().slice(14, 19);
    return hours ? `${hours}:${rest}` : rest.replace(/^0/, "");
  }

  #draw() {
    const { clientWidth: width, clientHeight: height } = this.#timeline;
    const { grain, heights } = this.#waveform;
    this.#canvas.width = width * devicePixelRatio;
    this.#canvas.height = height * devicePixelRatio;
    const pen = this.#canvas.getContext("2d");
    pen.scale(devicePixelRatio, devicePixelRatio);
    pen.fillStyle = getComputedStyle(this.#timeline).color;
    const columnAt = (x) => Math.floor(((x / width) * this.#player.length) / grain);
    for (let x = 0; x < width; x += BAR_PIXELS) {
      const level = Math.max(0, ...heights.slice(columnAt(x), columnAt(x + BAR_PIXELS) + 1));
      const bar = Math.max(1, ((height - 8) * level) / 100);
      pen.fillRect(x, (height - bar) / 2, BAR_PIXELS - 1, bar);
    }
  }
}
