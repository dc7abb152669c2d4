import { iconButton } from "../ui/controls.js";

const ITEM = "armp.theme";

/** Returns the button that switches between light and dark. Switching back follows the system again. */
export function themeButton() {
  const wear = () => (document.documentElement.style.colorScheme = localStorage.getItem(ITEM) ?? "");
  wear();
  return iconButton("theme", "Switch between light and dark", () => {
    const system = matchMedia("(prefers-color-scheme: dark)").matches ? "dark" : "light";
    const next = (localStorage.getItem(ITEM) ?? system) === "dark" ? "light" : "dark";
    if (next === system) localStorage.removeItem(ITEM);
    else localStorage.setItem(ITEM, next);
    wear();
  });
}
