"""Working the viewer's page in Chromium, as a user does."""

from urllib.request import urlopen

import numpy as np
from PIL import Image
from playwright.sync_api import expect

MARKUP = "<img src=x onerror=alert(1)>"
STATE = 'import("./common/state.js").then((module) => module.state)'
_SETTLE = 'import("./common/state.js").then((module) => module.settled())'
_ON_SCREEN = """async ([side, point]) => {
    const pane = (await import("./gel/stage.js")).panes[side];
    const box = pane.canvas.getBoundingClientRect(), [x, y] = pane.toScreen(point);
    return [box.left + x, box.top + y];
}"""
expect.set_options(timeout=60_000)


def step(page, screen):
    return page.locator(f"header [data-go={screen}]")


def arrive(page, screen):
    page.wait_for_selector(f"body[data-screen={screen}]")
    page.evaluate(_SETTLE)


def go(page, screen):
    step(page, screen).click()
    arrive(page, screen)


def on_screen(page, side, *point):
    page.evaluate(_SETTLE)
    return page.evaluate(_ON_SCREEN, [side, [float(each) for each in point]])


def click(page, side, *point):
    page.mouse.click(*on_screen(page, side, *point))


def drag(page, start, *corners):
    page.mouse.move(*start)
    page.mouse.down()
    for corner in corners:
        page.mouse.move(*corner, steps=3)
    page.mouse.up()


def use(page, tool):
    if not page.is_visible(f"#{tool}"):
        page.click("#correct summary")
    page.click(f"#{tool}")
    expect(page.locator("#hint")).to_be_visible()


def show(page, sample):
    """On a screen that has one gel."""
    page.locator("#only").select_option(
        page.locator("#only option", has_text=sample).get_attribute("value")
    )
    page.evaluate(_SETTLE)
    page.wait_for_selector("#stage[aria-busy=false]")


def find(page, rspot):
    page.fill("#wanted", str(rspot))
    page.press("#wanted", "Enter")


def told(page, words):
    expect(page.locator("#messages")).to_contain_text(words)


def apply(page):
    page.click("#apply")
    told(page, "The results are up to date")
    expect(page.locator("#apply")).to_be_hidden()


def downloaded(page, button):
    with page.expect_download() as saved:
        page.get_by_role("button", name=button, exact=True).click()
    return saved.value.path()


def picture(page):
    page.evaluate("new Promise(requestAnimationFrame)")
    return page.evaluate("document.getElementById('left-gel').toDataURL()")


def pixels(page):
    with urlopen(picture(page)) as png:
        return np.array(Image.open(png).convert("RGB"), int)


def pixels_in(page, colour):
    return np.count_nonzero(np.abs(pixels(page) - colour).max(axis=2) < 40)
