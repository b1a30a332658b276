// Keeps the audio thread supplied with the server's sound, a few seconds ahead.

import { clamp, pause } from "./dom.js";
import { notify, report } from "./notices.js";
import { ask } from "./server.js";

const AHEAD_SECONDS = 3;
const URGENT_CHUNKS = 2; // which a take needs before it is heard
const TOO_LOUD =
  "This is louder than full scale, so it may distort here: turn a stem down. Saved files never clip.";

export class Player {
  position = 0; // in samples, as are the length and the loop's ends
  length = 0;
  loop = null;
  isPlaying = false;
  onchange = () => {};

  #context;
  #port;
  #chunk;
  #seeks = 0;
  #wanted = null;
  #heard = null; // the take that is playing
  #coming = null; // and the one that will replace it, as soon as it has sound
  #takes = 0;

  static async open({ rate, chunk, length }) {
    const player = new Player();
    const context = new AudioContext({ sampleRate: rate });
    await context.audioWorklet.addModule("output.js");
    const options = { numberOfInputs: 0, outputChannelCount: [2], processorOptions: { chunk } };
    const node = new AudioWorkletNode(context, "output", options);
    node.connect(context.destination);
    node.port.onmessage = ({ data }) => player.#onReport(data);
    player.#context = context;
    player.#port = node.port;
    player.#chunk = chunk;
    player.length = length;
    return player;
  }

  /** Most browsers keep a page silent until it has been touched. */
  async mayStartUnasked() {
    await Promise.race([this.#context.resume(), pause(500)]);
    return this.#context.state === "running";
  }

  play(isPlaying = true) {
    if (isPlaying) this.#context.resume();
    this.isPlaying = isPlaying;
    if (isPlaying) this.#begin();
    this.#tell();
  }

  seek(position) {
    this.position = Math.round(clamp(position, 0, this.length));
    if (this.loop && (this.position < this.loop.start || this.position > this.loop.end)) {
      this.setLoop(null);
    }
    this.#port.postMessage({ type: "seek", position: this.position, seeks: ++this.#seeks });
    this.#feedAll();
    this.onchange();
  }

  setLoop(loop) {
    this.loop = loop && { start: Math.round(loop.start), end: Math.round(loop.end) };
    if (loop && (this.position < loop.start || this.position >= loop.end)) this.seek(this.loop.start);
    this.#tell();
  }

  setLength(length) {
    this.length = length;
    this.#tell();
  }

  choose(choice) {
    this.#wanted = JSON.stringify(choice);
    this.#begin();
  }

  #tell() {
    const { isPlaying: playing, loop, length } = this;
    this.#port.postMessage({ type: "set", playing, loop, length });
    this.onchange();
  }

  /** Only one take is ever on its way, so a drag is heard as fast as the server can follow. */
  #begin() {
    if (this.#coming || this.#wanted === (this.#heard?.choice ?? null)) return;
    this.#coming = { number: ++this.#takes, choice: this.#wanted, held: [], asked: new Set() };
    this.#feed(this.#coming);
  }

  #onReport({ position, seeks, current, hasEnded }) {
    if (seeks === this.#seeks) this.position = position;
    if (current === this.#coming?.number) {
      [this.#heard, this.#coming] = [this.#coming, null];
      this.#begin();
    }
    if (hasEnded) {
      this.play(false);
      this.seek(0);
    }
    this.#feedAll();
    this.onchange();
  }

  #feedAll() {
    for (const take of [this.#coming, this.#heard]) if (take) this.#feed(take);
  }

  /** The chunks that will be played next, in that order. */
  #due() {
    const ahead = AHEAD_SECONDS * this.#context.sampleRate;
    const span = (first, last) => {
      const [from, to] = [first, last].map((position) => Math.floor(position / this.#chunk));
      return Array.from({ length: to - from + 2 }, (_, n) => from + n);
    };
    const { position, loop } = this;
    const end = Math.max(position, loop ? loop.end : this.length || Infinity);
    const due = span(position, Math.min(position + ahead, end + this.#chunk));
    if (!loop || position + ahead < loop.end) return due;
    return [...due, ...span(loop.start, Math.min(loop.start + ahead, loop.end))];
  }

  /** What is needed at once is asked for together. The rest follows singly, and gives way. */
  #feed(take) {
    if (take !== this.#heard && take !== this.#coming) return;
    const isLeaving = take === this.#heard && this.#coming !== null;
    const due = this.#due().slice(0, isLeaving ? 2 * URGENT_CHUNKS : undefined);
    for (const [rank, index] of due.entries()) {
      if (take.held.includes(index) || take.asked.has(index)) continue;
      const isUrgent = rank < URGENT_CHUNKS && take.asked.size < 2 * URGENT_CHUNKS;
      if (!isUrgent && take.asked.size) break;
      this.#fetch(take, index).catch((error) => this.#fail(take, error));
    }
  }

  async #fetch(take, index) {
    take.asked.add(index);
    const buffer = await ask("sound", { choice: JSON.parse(take.choice), chunk: index });
    take.asked.delete(index);
    if (take !== this.#heard && take !== this.#coming) return;
    const samples = new Float32Array(buffer);
    if (samples.some((sample) => Math.abs(sample) > 1.1)) notify(TOO_LOUD);
    const due = this.#due();
    const keep = (take.held = [...take.held.filter((held) => due.includes(held)), index]);
    this.#port.postMessage({ type: "supply", take: take.number, index, samples, keep }, [buffer]);
    this.#feed(take);
  }

  /** It stops, rather than play something other than what the page shows. Play tries again. */
  #fail(take, error) {
    if (take !== this.#heard && take !== this.#coming) return;
    this.#port.postMessage({ type: "forget", take: this.#coming?.number });
    this.#heard = this.#coming = null;
    this.play(false);
    report(error);
  }
}
