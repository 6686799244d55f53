// Draws the document that is embedded in the page.
import { diffPage } from "./diff.js";
import { el } from "./parts.js";
import { reportPage } from "./report.js";
import { trendPage } from "./trend.js";

function offerThemes() {
  const toggle = document.getElementById("theme");
  const system = matchMedia("(prefers-color-scheme: dark)");
  const choose = (isDark) => {
    document.documentElement.dataset.theme = isDark ? "dark" : "light";
    toggle.setAttribute("aria-pressed", isDark);
  };
  choose(system.matches);
  system.addEventListener("change", () => choose(system.matches));
  toggle.addEventListener("click", () => choose(toggle.getAttribute("aria-pressed") === "false"));
}

function listContents(page) {
  for (const section of page.querySelectorAll("[data-link]")) {
    const link = el("a", section.dataset.link);
    link.href = `#${section.id}`;
    // The address holds the map's zoom, so a link only scrolls.
    link.addEventListener("click", (event) => {
      event.preventDefault();
      section.tabIndex = -1;
      section.focus({ preventScroll: true });
      section.scrollIntoView();
    });
    document.getElementById("contents").append(link);
  }
}

function drawPage(page) {
  const doc = JSON.parse(document.getElementById("document").textContent);
  const pageOf = { diff: diffPage, trend: trendPage }[doc.kind] ?? reportPage;
  page.append(...pageOf(doc).filter(Boolean));
  const headline = page.querySelector("h1");
  if (!doc.complete) headline.append(" ", el("span.badge.grave", "incomplete"));
  document.title = `${headline.textContent} · rdblens`;
  listContents(page);
}

offerThemes();
drawPage(document.getElementById("page"));
