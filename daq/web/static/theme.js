// Light or dark: the system's choice, until the user makes one.

const root = document.documentElement;
const system = matchMedia("(prefers-color-scheme: dark)");

export function restoreTheme() {
  const chosen = localStorage.getItem("theme");
  if (chosen) root.dataset.theme = chosen;
}

export function watchTheme(button) {
  button.addEventListener("click", () => {
    if (root.dataset.theme && (root.dataset.theme === "dark") !== system.matches) {
      delete root.dataset.theme;
      localStorage.removeItem("theme");
    } else {
      root.dataset.theme = system.matches ? "light" : "dark";
      localStorage.setItem("theme", root.dataset.theme);
    }
  });
}
