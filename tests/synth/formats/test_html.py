"""The page that plays, in headless Chromium."""

import os
import shutil
from fractions import Fraction
from pathlib import Path

import pytest
from selenium.webdriver import ActionChains, Chrome, ChromeOptions, ChromeService, Keys
from selenium.webdriver.support.wait import WebDriverWait

from tests.support.command import require
from tests.support.notation import line, score_of, with_written
from tutti.synth.formats import Options
from tutti.synth.formats.html import writer as html
from tutti.synth.score import Text, Written

FLAGS = [
    "--headless",
    "--disable-gpu",
    "--disable-quic",
    "--no-first-run",
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
    "--mute-audio",
    "--window-size=1100,800",
]
MARKUP = '</title></svg><b id="x">$script & "q"</b>'
LIT = "return [...document.querySelectorAll('.note')].map(n => +n.classList.contains('lit'))"
SOUND = "const sound = document.querySelector('audio');"


@pytest.fixture(scope="module")
def browser(tmp_path_factory):
    require("chromium")
    require("chromedriver")
    options = ChromeOptions()
    options.binary_location = shutil.which("chromium")
    as_root = hasattr(os, "geteuid") and os.geteuid() == 0
    profile = f"--user-data-dir={tmp_path_factory.mktemp('chromium')}"
    for flag in [*FLAGS, profile, *["--no-sandbox"] * as_root]:
        options.add_argument(flag)
    options.set_capability("goog:loggingPrefs", {"browser": "ALL"})
    with Chrome(options, ChromeService(shutil.which("chromedriver"))) as chrome:
        yield chrome


def wait_for(browser, condition):
    WebDriverWait(browser, 60, 0.02).until(lambda _: browser.execute_script(SOUND + condition))


def visit(browser, name):
    browser.get(Path(name).resolve().as_uri())
    wait_for(browser, "return sound.readyState >= 2")


def test_a_click_plays_from_its_bar_and_notes_are_lit_as_they_sound(tutti, browser):
    text = "{@tempo 120 c d e f} {@tempo 60 [g** {e* f*}]} {@tempo 240 @time 3/4 c d e}"
    tutti("render", tutti.file("motif", text), "-o", "out.html").ok()
    visit(browser, "out.html")
    assert sum(browser.execute_script(LIT)) == 0
    assert browser.execute_script(SOUND + "return sound.duration") >= 6.75

    def lit_at(seconds):
        browser.execute_script(SOUND + f"sound.currentTime = {seconds}")
        wait_for(browser, "return !sound.seeking")
        wait_for(browser, f"return document.querySelector('.current')?.dataset.end > {seconds}e3")
        return "".join(map(str, browser.execute_script(LIT)))

    assert [lit_at(each) for each in (0.6, 4.5, 6.3)] == ["0100000000", "0000101000", "0000000010"]
    ActionChains(browser).send_keys(Keys.LEFT).perform()
    assert browser.execute_script(SOUND + "return sound.currentTime") == 2

    ActionChains(browser).click(browser.find_elements("css selector", ".bar")[2]).perform()
    wait_for(browser, "return sound.ended && !document.querySelector('.lit')")
    assert browser.execute_script(SOUND + "return sound.played.start(0)") == 6
    assert browser.execute_script("return performance.getEntriesByType('resource')") == []
    assert browser.get_log("browser") == []


def test_faults_and_numerals_show_and_words_stay_text(browser):
    score = score_of((MARKUP, 0, line((1, 60), (1, 62))), title=MARKUP, tempo=Fraction(240))
    score = with_written(score, {(0, 1): Written(lyrics=(MARKUP,), fault=MARKUP)})
    score = score._replace(numerals=(Text(0, "ii6"), Text(1, MARKUP)), markers=(Text(0, MARKUP),))
    Path("out.html").write_bytes(html.encode(score, Options()))
    visit(browser, "out.html")
    assert browser.title == MARKUP and not browser.find_elements("id", "x")
    words = browser.find_element("tag name", "main").get_property("textContent")
    assert words.count(MARKUP) == 6 and "ii6" in words
    heads = browser.find_elements("css selector", ".notehead")
    fills = [head.value_of_css_property("fill") for head in heads]
    assert fills == ["rgb(0, 0, 0)", "rgb(208, 24, 24)"]


def test_a_page_of_hours_is_refused(tutti):
    piece = tutti.file("motif", "@tempo 1 c******")
    tutti("render", piece, "-o", "out.html").refused("limit of 60 minutes")
