"""How soon `unpan listen` sounds, how soon a change is heard, and the memory that an hour takes.

    python bench/listen.py
    python bench/listen.py --mixers position kind both    # `both` splits the whole hour first

It needs the extra `listen`, Playwright and Chromium. The input is the demo's piece, repeated, as
16-bit audio. The browser is running already. Times end when the first sample reaches the page's
output, and include the latency that the browser states for its sound device.
"""

import argparse
import json
import os
import shutil
import signal
import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from concurrent.futures import ProcessPoolExecutor
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Any
from urllib.request import ProxyHandler, build_opener

from playwright.sync_api import Page, sync_playwright

from length import write_recording
from unpan._demo.instruments import RATE

TRIALS = 7
PLACES = 40  # in the long file, which is enough to fill the server's cache
# `until(true)` gives the time at which sound comes out, and `until(false)` that of silence.
METER = """
const { connect } = AudioNode.prototype;
let meter;
AudioNode.prototype.connect = function (target) {
  connect.call(this, (meter = new AnalyserNode(this.context, { fftSize: 1024 })));
  return connect.call(this, target);
};
window.until = async (isLoud) => {
  for (const samples = new Float32Array(1024); ; await new Promise((go) => setTimeout(go, 4))) {
    meter?.getFloatTimeDomainData(samples);
    if (samples.some((sample) => Math.abs(sample) > 0.003) === isLoud) {
      return Date.now() / 1000 + meter.context.baseLatency + meter.context.outputLatency;
    }
  }
};
window.delay = async (selector) => {
  await until(false);
  const began = Date.now() / 1000;
  document.querySelector(selector).click();
  return (await until(true)) - began;
};
"""


@dataclass
class Server:
    address: str
    peak_mb: float = 0  # known once it has ended

    def ask(self, name: str, **question: Any) -> bytes:
        opener = build_opener(ProxyHandler({}))
        with opener.open(self.address + name, json.dumps(question).encode()) as response:
            return bytes(response.read())


@contextmanager
def serve(path: Path) -> Iterator[Server]:
    arguments = [sys.executable, "-m", "unpan", "listen", str(path), "--no-browser"]
    with subprocess.Popen(
        arguments, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL, text=True
    ) as command:
        assert command.stdout
        server = Server(command.stdout.readline().strip())
        try:
            yield server
        finally:
            os.kill(command.pid, signal.SIGTERM)
            peak = os.wait4(command.pid, 0)[2].ru_maxrss
            server.peak_mb = peak * (1 if sys.platform == "darwin" else 1024) / 1e6


def report(what: str, figure: str) -> None:
    print(f"| {what} | {figure} |", flush=True)


def time_a_change(page: Page, what: str, to_silence: str, to_sound: str) -> None:
    delays = []
    for _ in range(TRIALS):
        page.press("#timeline", "Home")  # well before the piece fades
        page.evaluate("until(true)")
        page.dispatch_event(to_silence, "click")
        delays.append(page.evaluate("selector => delay(selector)", to_sound))
    report(what, f"median {statistics.median(delays):.2f} s, longest {max(delays):.2f} s")


def time_the_page(path: Path) -> None:
    with sync_playwright() as driver:
        flags = ["--autoplay-policy=no-user-gesture-required"]
        page = driver.chromium.launch(
            executable_path=shutil.which("chromium"), args=flags
        ).new_page()
        page.set_default_timeout(300_000)
        page.add_init_script(METER)
        began = time.time()
        with serve(path) as server:
            opened = time.time()
            page.goto(server.address, wait_until="commit")
            sounded = page.evaluate("until(true)")
            report("four minutes: from the command to sound", f"{sounded - began:.2f} s")
            report("of which from opening the page", f"{sounded - opened:.2f} s")
            page.wait_for_selector("#sources button")

            page.press("#field", "Enter")
            for name, value in (("left", "-100"), ("right", "-92"), ("low", "12000")):
                page.fill(f"[name={name}]", value)  # a corner where nothing sits
                page.dispatch_event(f"[name={name}]", "change", {"bubbles": True})
            page.check("[value=outside]")  # each trial starts from sound
            time_a_change(page, "a change of the box", "[value=inside]", "[value=outside]")
            page.check("[value=position]")
            page.eval_on_selector_all(".mute", "all => all.slice(1).forEach((one) => one.click())")
            time_a_change(page, "a change in the mixer", ".mute", ".mute")


def measure_memory(path: Path, minutes: float, mixers: list[str]) -> None:
    with serve(path) as server:
        for mixer in mixers:
            server.ask("prepare", mixer=mixer)
            while (state := json.loads(server.ask("state")))["mixers"][mixer]["state"] == "running":
                server.ask("sound", choice={"view": "original"}, chunk=0)
                time.sleep(0.5)
            for place in range(PLACES):
                first = state["length"] * place // PLACES
                server.ask("sound", choice={"view": mixer}, chunk=first // state["chunk"])
                server.ask("picture", first=first, count=4 * RATE)
    report(
        f"{minutes:g} minutes: the server's peak ({', '.join(mixers)})", f"{server.peak_mb:.0f} MB"
    )


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("--minutes", type=float, default=60, help="of the long file")
    parser.add_argument("--mixers", nargs="+", default=["position", "kind"])
    parser.add_argument("--only", choices=["time", "memory"])
    options = parser.parse_args()

    print("| measure | figure |\n| --- | ---: |")
    # Written in another process, since a child's peak starts from its parent's.
    with tempfile.TemporaryDirectory() as folder, ProcessPoolExecutor(1) as pool:
        path = Path(folder, "song.wav")
        if options.only != "memory":
            pool.submit(write_recording, path, 4 * 60 * RATE).result()
            time_the_page(path)
        if options.only != "time":
            pool.submit(write_recording, path, round(options.minutes * 60 * RATE)).result()
            measure_memory(path, options.minutes, options.mixers)
    print(f"\nThe load average was {os.getloadavg()[0]:.1f}, on {os.cpu_count()} cores.")


if __name__ == "__main__":
    main()
