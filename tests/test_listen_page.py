"""The page of `unpan listen` in Chromium, judged by the samples that reach its output."""

import base64
import shutil
from pathlib import Path

import numpy as np
import pytest
import soundfile

from listening import RATE, eventually, levels, listening, two_tones

playwright = pytest.importorskip("playwright.sync_api")
expect = playwright.expect
CHROMIUM = shutil.which("chromium")
pytestmark = pytest.mark.skipif(not CHROMIUM, reason="no chromium")

SECONDS = 40


@pytest.fixture(scope="module")
def browser():
    expect.set_options(timeout=60_000)
    with playwright.sync_playwright() as driver:
        flags = ["--autoplay-policy=no-user-gesture-required"]
        yield driver.chromium.launch(executable_path=CHROMIUM, args=flags)


@pytest.fixture
def page(browser):
    """The page's policy would forbid the tap, and a calm picture spares the processor."""
    page, errors = browser.new_page(bypass_csp=True, reduced_motion="reduce"), []
    page.set_default_timeout(60_000)
    page.on("pageerror", lambda error: errors.append(error))
    page.add_init_script(path=Path(__file__).with_name("listening_tap.js"))
    yield page
    page.close()
    assert errors == []


def output(page):
    """The latest tenth of a second."""
    script = "btoa(String.fromCharCode(...new Uint8Array(tapped.latest.buffer)))"
    recorded = base64.b64decode(page.evaluate(script))
    return np.frombuffer(recorded, np.float32).reshape(-1, 2)


def wait_to_hear(page, *, low, high):
    def look():
        if not len(audio := output(page)):
            return False
        pairs = zip(levels(audio), (low, high), strict=True)
        return all(level > 0.14 if wanted else level < 0.001 for level, wanted in pairs)

    eventually(look)


def place_in(audio, page):
    """Where in `audio` the latest output stands, sample for sample, in seconds; or None."""
    if not (latest := output(page)).any():
        return None
    for at in np.flatnonzero(abs(audio[: -len(latest), 0] - latest[0, 0]) < 1e-6):
        if abs(audio[at : at + len(latest)] - latest).max() < 1e-6:
            return float(at / RATE)
    return None


def wait_to_reach(audio, page, first, last):
    eventually(lambda: bool(first <= (place_in(audio, page) or -1) <= last))


def drag(page, selector, start, end):
    area = page.locator(selector).bounding_box()
    for (x, y), act in ((start, page.mouse.down), (end, page.mouse.up)):
        page.mouse.move(area["x"] + x * area["width"], area["y"] + y * area["height"], steps=2)
        act()


def test_a_box_a_mute_a_seek_a_loop_and_a_save(page, tmp_path):
    audio = two_tones(SECONDS)
    with listening(tmp_path / "tones.wav", audio) as client:
        page.goto(client.address)
        wait_to_reach(audio, page, 0, SECONDS)
        page.keyboard.press("l")  # a slow machine must not run out of song

        drag(page, "#field", (0.1, 0.4), (0.35, 0.9))
        wait_to_hear(page, low=True, high=False)
        page.get_by_role("button", name="Save what I hear").click()
        expect(page.locator("#saved")).to_contain_text("Saved heard.wav")
        expect(page.locator("#command")).to_contain_text("unpan extract")
        saved = soundfile.read(tmp_path / "out/tones/heard.wav", dtype="float32")[0]
        wait_to_reach(saved, page, 0, SECONDS)

        page.get_by_label("Everything else").check()
        wait_to_hear(page, low=False, high=True)
        page.get_by_label("By position").check()
        page.get_by_role("button", name="Mute R60").click()
        wait_to_hear(page, low=True, high=False)
        page.get_by_role("button", name="Solo R60").click()
        wait_to_hear(page, low=False, high=True)
        page.get_by_role("button", name="Save all stems").click()
        expect(page.locator("#saved")).to_contain_text("Saved L60.wav, R60.wav")

        page.keyboard.press("c")
        drag(page, "#timeline", (0.05, 0.5), (0.075, 0.5))  # a loop from 2 s to 3 s
        for first, last in [(2.5, 3), (2, 2.5)] * 2:
            wait_to_reach(audio, page, first, last)
        drag(page, "#timeline", (0.5, 0.5), (0.5, 0.5))
        assert eventually(lambda: (at := place_in(audio, page) or 0) > 3.1 and at) > 19.9

        page.get_by_role("button", name="Pause").click()
        wait_to_hear(page, low=False, high=False)
        # The tones bend by 0.01 from one sample to the next; a cut would by ten times as much.
        assert 0.004 < page.evaluate("tapped.bend") < 0.02
    expect(page.get_by_role("alert")).to_contain_text("The server has stopped")


def test_the_keyboard_is_enough(page, tmp_path):
    with listening(tmp_path / "tones.wav", two_tones(SECONDS)) as client:
        page.goto(client.address)
        expect(page.locator("#sources button")).to_have_count(2)
        for key in ("l", "Tab", "Tab", "Enter"):  # the second marker
            page.keyboard.press(key)
        wait_to_hear(page, low=False, high=True)
        for key in ("Tab", "ArrowLeft", "Shift+ArrowRight"):
            page.keyboard.press(key)
        expect(page.locator("#hearing")).to_contain_text("only R40 to R76")
        page.keyboard.press("Escape")
        wait_to_hear(page, low=True, high=True)
        page.keyboard.press("Space")
        wait_to_hear(page, low=False, high=False)
        for key in ("Tab", "Home", "ArrowRight"):
            page.keyboard.press(key)
        expect(page.locator("#clock")).to_have_text("0:05 / 0:40")


def test_text_stays_text_warnings_show_and_strangers_are_refused(browser, tmp_path):
    path, markup = tmp_path / "<b>mono.flac", "<img src=x> & <i>so on</i>"
    with soundfile.SoundFile(path, "w", RATE, 1) as file:
        file.title = markup
        file.write(two_tones(2)[:, 0])
    page, asked = browser.new_page(viewport={"width": 360, "height": 700}), []
    page.on("request", lambda request: asked.append(request.url))
    with listening(path) as client:
        page.goto(client.address)
        expect(page.locator("h1")).to_have_text(markup)
        expect(page.get_by_role("alert")).to_contain_text("This recording is mono")
        expect(page.get_by_label("Gain of vocals")).to_be_visible()
        expect(page.locator("#command")).to_contain_text("<b>mono.flac")
        assert page.locator("b, h1 *").count() == 0
        assert page.evaluate("document.documentElement.scrollWidth") <= 360
        assert all(address.startswith(client.address) for address in asked)
        assert page.goto(f"http://127.0.0.1:{client.port}/").status == 403
    page.close()
