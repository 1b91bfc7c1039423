"use strict";

function sortBy(heading) {
  const body = heading.closest("table").tBodies[0];
  const direction = heading.getAttribute("aria-sort") === "ascending" ? -1 : 1;
  for (const other of heading.parentElement.cells) other.removeAttribute("aria-sort");
  heading.setAttribute("aria-sort", direction > 0 ? "ascending" : "descending");
  const text = (row) => row.cells[heading.cellIndex].textContent;
  const rows = [...body.rows].sort((first, second) => {
    const [a, b] = [text(first), text(second)];
    if (heading.classList.contains("text")) return direction * a.localeCompare(b, "en", { numeric: true });
    const [x, y] = [parseFloat(a), parseFloat(b)];
    // A missing number stays at the bottom in both directions.
    if (Number.isNaN(x) || Number.isNaN(y)) return Number.isNaN(x) - Number.isNaN(y) || direction * a.localeCompare(b);
    return direction * (x - y);
  });
  body.append(...rows);
}

function showChosen(picker) {
  const selects = [...picker.querySelectorAll("select")];
  const isChosen = (element) => selects.every((select) => element.dataset[select.name] === select.value);
  const views = [...picker.querySelectorAll(".view")];
  for (const view of views) view.hidden = !isChosen(view);
  for (const cell of picker.querySelectorAll(".heat-map button")) cell.setAttribute("aria-pressed", isChosen(cell));
  picker.querySelector(".no-match").hidden = views.some((view) => !view.hidden);
}

function choose(cell) {
  const picker = cell.closest(".picker");
  for (const select of picker.querySelectorAll("select")) select.value = cell.dataset[select.name];
  showChosen(picker);
  picker.querySelector(".filters").scrollIntoView({ block: "start" });
}

for (const heading of document.querySelectorAll("table:not(.heat-map) th")) {
  const button = document.createElement("button");
  button.append(...heading.childNodes);
  heading.append(button);
  heading.addEventListener("click", () => sortBy(heading));
}
for (const cell of document.querySelectorAll(".heat-map button")) cell.addEventListener("click", () => choose(cell));
for (const picker of document.querySelectorAll(".picker")) {
  picker.addEventListener("change", () => showChosen(picker));
  window.addEventListener("pageshow", () => showChosen(picker));
}
