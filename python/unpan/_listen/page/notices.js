// Warnings and faults, above everything else on the page.

import { byId, make } from "./dom.js";
import { Stopped } from "./server.js";

const shown = new Map();

/** Each is shown once, and stays away when it has been dismissed. */
export function notify(text, kind = "") {
  if (shown.has(text)) return;
  const notice = make("p", { className: `notice ${kind}` });
  const dismiss = make("button", { textContent: "Dismiss", onclick: () => notice.remove() });
  notice.append(make("span", { textContent: text }), dismiss);
  byId("notices").append(notice);
  shown.set(text, notice);
}

export function withdraw(text) {
  shown.get(text)?.remove();
  shown.delete(text);
}

/** A server that has stopped is told of by whoever watches its state. */
export function report(error) {
  if (error instanceof Stopped) return;
  if (!shown.get(error.message)?.isConnected) withdraw(error.message);
  notify(error.message, "fault");
}
