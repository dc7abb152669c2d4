import { svg } from "./dom.js";

/** Strokes on a grid of 16. */
const PATHS = {
  alert: "M8 2l6.5 11.5h-13zM8 6.5v3M8 11.5v.01",
  back: "M10 3.5L5.5 8l4.5 4.5",
  building: "M3.5 14V2h7v12M10.5 6.5h2.5V14M2 14h12.5M6 5h2M6 8h2M6 11h2",
  clock: "M8 2a6 6 0 100 12A6 6 0 008 2zM8 4.8V8l2.2 1.4",
  close: "M4 4l8 8M12 4l-8 8",
  device: "M4.5 4.5h7v7h-7zM6.5 2v2.5M9.5 2v2.5M6.5 11.5V14M9.5 11.5V14M2 6.5h2.5M2 9.5h2.5M11.5 6.5H14M11.5 9.5H14",
  download: "M8 2.5v8M4.8 7.5L8 10.5l3.2-3M2.5 11v2.5h11V11",
  edit: "M2.5 13.5l.7-3.2L11 2.5 13.5 5l-7.8 7.8zM9.5 4L12 6.5",
  floor: "M8 2.5l6 3.2-6 3.2-6-3.2zM2 9.8L8 13l6-3.2",
  forward: "M6 3.5L10.5 8 6 12.5",
  key: "M5.5 7.5a3 3 0 100 6 3 3 0 000-6zM7.7 8.3L13.5 2.5M11.5 4.5l2 2",
  link: "M6.5 9.5l3-3M7 4.5l1.2-1.2a3.1 3.1 0 014.5 4.5L11.5 9M9 11.5l-1.2 1.2a3.1 3.1 0 01-4.5-4.5L4.5 7",
  loop: "M13 8a5 5 0 11-1.8-3.8M11.5 1.8v2.7H8.8",
  menu: "M2.5 4h11M5.5 8h8M5.5 12h8",
  move: "M3 3v4a3 3 0 003 3h7M10 6.8l3.2 3.2-3.2 3.2",
  room: "M4 14V2.5h8V14M2 14h12M9.5 8.5v.01",
  search: "M7 2.5a4.5 4.5 0 100 9 4.5 4.5 0 000-9zM10.3 10.3l3.2 3.2",
  theme: "M13.5 9.5A6 6 0 016.5 2.5a5.8 5.8 0 107 7z",
  undo: "M5.5 3L2.5 6l3 3M2.5 6h7a3.5 3.5 0 010 7H7",
  upload: "M8 10.5v-8M4.8 5.5L8 2.5l3.2 3M2.5 11v2.5h11V11",
  zone: "M2.5 5.5v-3h3M10.5 2.5h3v3M13.5 10.5v3h-3M5.5 13.5h-3v-3M6.5 6.5h3v3h-3z",
};

/** @typedef {keyof typeof PATHS} IconName */

/** @param {IconName} name */
export function icon(name) {
  return svg("svg", { class: "icon", viewBox: "0 0 16 16", "aria-hidden": "true" }, svg("path", { d: PATHS[name] }));
}
