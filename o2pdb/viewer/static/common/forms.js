// Dialogs that ask for something, and the controls in them.

import { fillOptions, make } from "./dom.js";
import { Refusal } from "./server.js";
import { plain } from "./wording.js";

/**
 * Show `parts` until `submit` succeeds or the user cancels. A refusal appears in the dialog.
 * Resolves to true if it succeeded, false for the `other` button, and null for Esc.
 */
export function askFor(
  title,
  parts,
  { verb, submit, other = "Cancel", isWide = false, error = "" },
) {
  const said = make("p", { className: "banner bad", role: "alert", hidden: !error }, plain(error));
  const confirm = make("button", { className: "primary" }, verb);
  const cancel = make("button", { type: "button", onclick: () => dialog.close("other") }, other);
  const form = make(
    "form",
    {},
    make("h2", {}, title),
    parts,
    said,
    make("footer", {}, cancel, confirm),
  );
  const dialog = make("dialog", { className: isWide ? "wide" : "" }, form);
  form.onsubmit = async (event) => {
    event.preventDefault();
    confirm.disabled = true;
    try {
      await submit();
      dialog.close("done");
    } catch (refusal) {
      if (!(refusal instanceof Refusal)) throw refusal;
      Object.assign(said, { hidden: false, textContent: plain(refusal.message) });
    } finally {
      confirm.disabled = false;
    }
  };
  document.body.append(dialog);
  dialog.showModal();
  if (document.activeElement === cancel) confirm.focus();
  return new Promise((resolve) => {
    dialog.onclose = () => {
      dialog.remove();
      resolve(dialog.returnValue ? dialog.returnValue === "done" : null);
    };
  });
}

export const field = (words, control) => make("label", {}, make("span", {}, words), control);

export const fields = (...rows) => make("div", { className: "fields scroll" }, rows.flat());

export function menu(options, value, properties = {}) {
  const select = make("select", properties);
  fillOptions(select, options, value);
  return select;
}

export const chips = (values, isTicked, onchange = null) =>
  values.map((value) =>
    make(
      "label",
      {},
      make("input", { type: "checkbox", value, checked: isTicked(value), onchange }),
      value,
    ),
  );

export const ticked = (box) => [...box.querySelectorAll(":checked")].map(({ value }) => value);
