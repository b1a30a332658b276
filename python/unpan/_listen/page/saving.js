// The buttons that save, how that is going, and the command that does the same.

import { byId, make, pause, setText } from "./dom.js";
import { notify, report } from "./notices.js";
import { ask } from "./server.js";

export class Saving {
  #choice = { view: "original" };
  #isRunning = false;
  #asked = 0;

  constructor(refresh) {
    for (const what of ["heard", "stems"]) {
      byId(`save-${what}`).onclick = () => {
        if (this.#isRunning) return;
        ask("save", { what, ...this.#question() }).then(refresh, report);
      };
    }
    byId("format").onchange = byId("overwrite").onchange = () => this.#showCommand();
    byId("copy").onclick = () => this.#copy().catch(report);
  }

  choose(choice, isComparing) {
    this.#choice = choice;
    const isOriginal = choice.view === "original";
    byId("save-heard").disabled = isOriginal || isComparing;
    byId("save-stems").disabled = isOriginal;
    this.#showCommand();
  }

  show({ state, folder, done, result, error }) {
    this.#isRunning = state === "running";
    byId("saving").hidden = !this.#isRunning;
    byId("saving").value = done ?? 0;
    const told = {
      idle: `Files go into ${folder}.`,
      running: "Saving…",
      done: `Saved ${result?.files.join(", ")} in ${folder}.`,
      failed: `Nothing was saved. ${error}`,
    };
    setText(byId("saved"), told[state]);
    byId("saved").classList.toggle("quiet", state === "idle");
    result?.warnings.forEach((warning) => notify(warning));
  }

  #question() {
    const [format, overwrite] = [byId("format").value, byId("overwrite").checked];
    return { choice: this.#choice, format, overwrite };
  }

  async #showCommand() {
    const turn = ++this.#asked;
    await pause(120); // a drag changes it at every move
    if (turn !== this.#asked) return;
    const isOriginal = this.#choice.view === "original";
    const same = isOriginal ? null : await ask("command", this.#question()).catch(report);
    if (turn !== this.#asked) return;
    byId("same").hidden = !same;
    if (!same) return;
    // Each word is kept whole, or a line could break between the two dashes of a flag.
    const words = same.command.split(" ").map((textContent) => make("span", { textContent }));
    byId("command").replaceChildren(...words.flatMap((word) => [" ", word]).slice(1));
    setText(byId("which"), `What you hear is its ${same.file}.`);
    setText(byId("python"), same.python ?? "");
    byId("which").hidden = !same.file;
    byId("mixing").hidden = !same.python;
  }

  async #copy() {
    await navigator.clipboard.writeText(byId("command").textContent);
    setText(byId("copy"), "Copied");
    await pause(1500);
    setText(byId("copy"), "Copy");
  }
}
