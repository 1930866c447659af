"""How smoothly the viewer pans large gels: python -m o2pdb.demo.benchmark_viewer

It takes Playwright, and chromium on the PATH.
"""

import shutil
import statistics
import tempfile
import threading
from pathlib import Path

import o2pdb
from o2pdb.demo.experiment import write_experiment
from o2pdb.viewer.server import Server
from o2pdb.workspace.folder import Folder

_QUIET = ["--disable-background-networking", "--disable-component-update", "--disable-sync"]
_PAN = """async (factor) => {
    const [pane] = (await import("./gel/stage.js")).panes, times = [];
    pane.zoomBy(factor);
    for (let frame = 0; frame < 60; frame++) {
        const start = performance.now();
        pane.centre[0] += 1 / pane.zoom;
        pane.hands.moved(pane);
        await new Promise(requestAnimationFrame);
        times.push(performance.now() - start);
    }
    return times;
}"""


def main() -> None:
    from playwright.sync_api import sync_playwright

    with tempfile.TemporaryDirectory() as folder, sync_playwright() as playwright:
        write_experiment(Path(folder), gels=2, size=3400, proteins=3800)
        spots = o2pdb.open(folder).run()["spots"].tolist()
        print(f"Two gels of 3400 pixels, with {spots[0]} and {spots[1]} spots")
        with Server(Folder.at(Path(folder), None)) as server:
            threading.Thread(target=server.serve_forever, daemon=True).start()
            chromium = shutil.which("chromium")
            page = playwright.chromium.launch(executable_path=chromium, args=_QUIET).new_page()
            page.set_viewport_size({"width": 1366, "height": 768})
            for screen in ("spots", "alignment", "pairs"):
                page.goto("about:blank")
                page.goto(f"{server.url}#{screen}")
                page.wait_for_selector("body[data-ready]")
                page.click("#fit")
                medians = [statistics.median(page.evaluate(_PAN, by)) for by in (1, 3, 3)]
                times = ", ".join(f"{each:.0f}" for each in medians)
                print(f"{screen}: {times} ms per frame, at zooms of 1, 3 and 9")
            server.shutdown()


if __name__ == "__main__":
    main()
