// Buttons that have a file made, and hand it to the browser.

import { busy } from "./changes.js";
import { banner, download, tell } from "./dom.js";
import { Refusal, askWithBytes } from "./server.js";
import { state } from "./state.js";

/**
 * `prepare` gives the request, or nothing if the user has thought better of it. Warnings and
 * refusals appear in the element `said`.
 */
export function offerDownload(button, said, prepare) {
  button.onclick = async () => {
    const words = button.textContent;
    said.replaceChildren();
    try {
      const asked = await prepare();
      if (!asked) return;
      Object.assign(button, { disabled: true, textContent: "Preparing …" });
      const name = `${state.project.name} ${asked.name}`;
      const [head, bytes] = await busy(askWithBytes("download", { ...asked, name }));
      download(new Blob([bytes]), head.name);
      tell(`Downloaded ${head.name}.`);
      said.replaceChildren(...head.warnings.map((text) => banner(text)));
    } catch (error) {
      if (!(error instanceof Refusal)) throw error;
      said.replaceChildren(banner(error.message, "bad"));
    } finally {
      Object.assign(button, { disabled: false, textContent: words });
      said.scrollIntoView({ block: "nearest" });
    }
  };
  return button;
}
