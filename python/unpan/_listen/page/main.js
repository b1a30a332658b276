// Joins the parts: the controls make a choice, which the player plays and the server can save.

import { Box } from "./box.js";
import { byId, pause, press, setText } from "./dom.js";
import { Mixer } from "./mixer.js";
import { notify, report, withdraw } from "./notices.js";
import { Picture } from "./picture.js";
import { Player } from "./player.js";
import { Saving } from "./saving.js";
import { Stopped, ask } from "./server.js";
import { Transport } from "./transport.js";

const ORIGINAL = { view: "original" };
const STOPPED =
  "The server has stopped, so nothing more can be played or saved. What you saved is safe. " +
  "To go on, run unpan listen again and use the page that it opens.";
const ABOUT = {
  position: "One stem for each place between the speakers where a sound was found.",
  kind: "A stem for each kind of sound, wherever it sits.",
  both: "By kind, with the other instruments taken apart by where they sit.",
};

class Page {
  #mixers = new Map();
  #isComparing = false;
  #hasPlayed = false;

  constructor(song, player) {
    this.song = song;
    this.player = player;
    this.picture = new Picture(song);
    this.transport = new Transport(player, song.rate);
    this.saving = new Saving(() => this.refresh());
    this.box = song.mono ? null : new Box(this.picture, () => this.#setView("box"));
    player.onchange = () => {
      this.#hasPlayed ||= player.isPlaying;
      this.transport.show();
    };
    byId("views").onchange = ({ target }) => this.#setView(target.value);
    byId("reset").onclick = () => this.#mixers.get(this.view)?.reset();
    byId("compare").onclick = () => this.#apply(!this.#isComparing);
    document.onkeydown = (event) => this.#onKey(event);

    const { name, tags, mono } = song;
    document.title = `${tags.title || name} · unpan listen`;
    setText(byId("title"), tags.title || name);
    const details = [tags.artist, tags.title && name, "unpan listen"];
    setText(byId("subtitle"), details.filter(Boolean).join(" · "));
    for (const radio of byId("views").querySelectorAll("input")) {
      radio.disabled = mono && radio.value !== "kind";
    }
    byId("invitation").hidden = byId("box-panel").hidden = mono;
    this.#showView(mono ? "kind" : "box");
    this.#show(song);
    this.#apply();
  }

  async refresh() {
    let song = null;
    try {
      song = await ask("state");
    } catch (error) {
      report(error);
      if (!(error instanceof Stopped)) return;
    }
    document.body.classList.toggle("stopped", !song);
    document.querySelector("main").inert = !song;
    if (song) {
      withdraw(STOPPED);
      this.#show(song);
    } else {
      notify(STOPPED, "fault");
      this.player.play(false);
    }
  }

  get isBusy() {
    const tasks = [...Object.values(this.song.mixers), this.song.saving];
    return tasks.some(({ state }) => state === "running") || !this.#isReady;
  }

  get #isReady() {
    return this.view === "box" || this.#mixers.has(this.view);
  }

  #showView(view) {
    this.view = view;
    byId("views").querySelector(`[value=${view}]`).checked = true;
    if (!this.#isReady) ask("prepare", { mixer: view }).then(() => this.refresh(), report);
  }

  #setView(view) {
    this.#showView(view);
    this.#onTouched();
  }

  /** The first thing that is chosen starts the music, for whoever has not found Play. */
  #onTouched() {
    this.#apply();
    if (!this.#hasPlayed) this.player.play();
  }

  #apply(isComparing = false) {
    const mixer = this.#mixers.get(this.view);
    const source = this.view === "box" && this.box.exists ? this.box : mixer;
    const choice = source?.choice(this.song) ?? ORIGINAL;
    this.#isComparing = isComparing && Boolean(source);
    this.player.choose(this.#isComparing ? ORIGINAL : choice);
    this.saving.choose(choice, this.#isComparing);

    const heard = source && !this.#isComparing ? source.describe() : "the original";
    setText(byId("hearing"), `Hearing ${heard}`);
    press(byId("compare"), this.#isComparing);
    byId("compare").disabled = !source;
    this.box?.show(this.view === "box");
    byId("mixer-panel").hidden = this.view === "box";
    byId("strips").hidden = byId("reset").hidden = !mixer;
    const waiting = "Looking for the stems. You can listen meanwhile.";
    setText(byId("mixer-note"), mixer ? ABOUT[this.view] : waiting);
    mixer?.show();
  }

  #show(song) {
    let hasNews = song.offset !== this.song.offset || song.inverted !== this.song.inverted;
    this.song = song;
    song.notices.forEach((notice) => notify(notice));
    this.player.setLength(song.length);
    this.transport.setWaveform(song.waveform);
    this.picture.mark(song.sources, (pan) => this.box.around(pan));
    this.saving.show(song.saving);
    for (const [view, { result: names, error }] of Object.entries(song.mixers)) {
      if (error) notify(error, "fault");
      if (!names?.length || this.#mixers.has(view)) continue;
      this.#mixers.set(view, new Mixer(view, names, () => this.#onTouched()));
      hasNews ||= view === this.view;
    }
    if (hasNews) this.#apply(this.#isComparing);

    const tasks = [song.mixers[this.view], ...Object.values(song.mixers)];
    const running = tasks.find((task) => task?.state === "running");
    const [label, bar] = byId("analysis").children;
    byId("analysis").hidden = !running;
    setText(label, song.mono ? "Reading" : "Finding the sources");
    bar.value = running?.done ?? 0;
  }

  #onKey(event) {
    const { key, target } = event;
    const isTyping = target.matches("select, [type=number]");
    const isPressing = key === " " && target.matches("button, summary, [type=checkbox]");
    const isModified = event.metaKey || (event.ctrlKey && !event.altKey); // AltGr types [ and ]
    const action = {
      " ": () => byId("play").click(),
      c: () => byId("compare").click(),
      l: () => byId("loop").click(),
      "[": () => this.transport.loopFromHere(),
      "]": () => this.transport.loopToHere(),
    }[key.toLowerCase()];
    if (!action || isTyping || isPressing || isModified) return;
    event.preventDefault();
    if (!event.repeat) action();
  }
}

async function open() {
  const song = await ask("state");
  const player = await Player.open(song).catch((cause) => {
    throw new Error(`This browser cannot play sound at ${song.rate} Hz: try another. ${cause}`);
  });
  const page = new Page(song, player);
  if (await player.mayStartUnasked()) player.play();
  page.picture.follow(player);
  for (;;) {
    await pause(page.isBusy ? 200 : 1000);
    await page.refresh();
  }
}

open().catch((error) => notify(error instanceof Stopped ? STOPPED : error.message, "fault"));
