// The page works without this. It adds sorting, and Enter to send a single line.
"use strict";

const box = document.getElementById("q");
box.addEventListener("keydown", (event) => {
  const sends = event.ctrlKey || event.metaKey || (!event.shiftKey && !box.value.includes("\n"));
  if (event.key === "Enter" && !event.isComposing && sends) {
    event.preventDefault();
    box.form.requestSubmit();
  }
});

function sortBy(heading) {
  const isNumber = heading.dataset.sort === "number";
  const current = heading.getAttribute("aria-sort");
  const falls = current ? current === "ascending" : isNumber;
  for (const other of heading.parentElement.children) other.removeAttribute("aria-sort");
  heading.setAttribute("aria-sort", falls ? "descending" : "ascending");

  const valueOf = (row) => {
    const cell = row.cells[heading.cellIndex];
    return isNumber ? cell.dataset.value : cell.textContent.trim();
  };
  const compare = (first, second) => {
    if (first === "" || second === "") return (first === "") - (second === ""); // empty cells go last either way
    const order = isNumber ? first - second : first.localeCompare(second, "en", { numeric: true });
    return falls ? -order : order;
  };
  const body = heading.closest("table").tBodies[0];
  body.append(...[...body.rows].sort((first, second) => compare(valueOf(first), valueOf(second))));
}

for (const heading of document.querySelectorAll("th[data-sort]")) {
  const button = document.createElement("button");
  button.type = "button";
  button.append(...heading.childNodes);
  button.addEventListener("click", () => sortBy(heading));
  heading.append(button);
}
