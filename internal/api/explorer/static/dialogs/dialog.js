// The frame of every dialog: a form that stays open, with the reason in it, if its write is refused.

import { button, iconButton, problem } from "../ui/controls.js";
import { fill, h, set } from "../ui/dom.js";

/** @typedef {import("../ui/dom.js").Child} Child */

/**
 * @param {object} options
 * @param {string} options.title
 * @param {Child} options.body
 * @param {string} options.action The main button's label.
 * @param {(closed: AbortSignal) => Promise<unknown>} options.submit
 * @param {[label: string, submit: () => Promise<unknown>]} [options.alternative]
 * @param {"wide" | "danger" | "required"} [options.kind] One that is required cannot be dismissed.
 */
export function openDialog({ title, body, action, submit, alternative, kind }) {
  const closing = new AbortController();
  const opener = document.activeElement;
  const refusal = h("div", { class: "refusal" });
  const confirm = h("button", { class: `button ${kind === "danger" ? "danger" : "primary"}` }, action);
  const dismissable = kind !== "required";
  /** @type {() => void} */
  const close = () => dialog.close();

  /** @param {typeof submit} work */
  async function attempt(work) {
    if (form.ariaBusy) return;
    form.ariaBusy = "true";
    fill(refusal);
    try {
      await work(closing.signal);
      closing.abort();
      close();
    } catch (error) {
      refuse(error);
    } finally {
      form.ariaBusy = null;
    }
  }

  /** @param {unknown} error */
  function refuse(error) {
    fill(refusal, problem(error)).scrollIntoView({ block: "nearest" });
  }

  const form = h("form", {},
    h("header", {}, h("h2", {}, title)),
    h("div", { class: "body" }, body, refusal),
    h("footer", {},
      alternative && button(alternative[0], () => attempt(alternative[1]), { kind: "quiet alternative" }),
      dismissable && button("Cancel", close),
      confirm),
    dismissable && iconButton("close", "Close", close));
  form.addEventListener("submit", (event) => {
    event.preventDefault();
    attempt(submit);
  });
  form.addEventListener("keydown", (event) => {
    if (event.key === "Enter" && (event.ctrlKey || event.metaKey)) confirm.click();
  });

  const dialog = h("dialog", { class: kind, "aria-label": title, closedby: !dismissable && "none" }, form);
  dialog.addEventListener("close", () => {
    if (!dismissable && !closing.signal.aborted) return dialog.showModal();
    closing.abort();
    dialog.remove();
    if (!opener?.isConnected) document.querySelector("main")?.focus({ preventScroll: true });
  });
  document.body.append(dialog);
  dialog.showModal();
  if (!form.querySelector("input, select, textarea")) confirm.focus();
  return { confirm, refuse, close, closed: closing.signal };
}

let fields = 0;

/**
 * Labels a control, or the input inside it.
 * @param {string} label
 * @param {HTMLElement} control
 * @param {Child} [help]
 */
export function field(label, control, help) {
  const id = `field-${++fields}`;
  set(control.querySelector("input") ?? control, { id, "aria-describedby": !!help && `${id}-help` });
  return h("div", { class: "field" }, h("label", { for: id }, label), control, help && h("p", { id: `${id}-help`, class: "hint" }, help));
}

/** @param {import("../ui/dom.js").Attributes} attributes */
export function textInput(attributes) {
  return h("input", { type: "text", autocomplete: "off", autocapitalize: "off", spellcheck: "false", ...attributes });
}

/**
 * @param {string} text
 * @param {number} rows
 */
export function jsonInput(text, rows) {
  return h("textarea", { name: "properties", rows, autocapitalize: "off", spellcheck: "false", placeholder: "{}" }, text);
}
