const collator = new Intl.Collator(undefined, { numeric: true });

/** Rising, then falling. What was not measured comes last either way. */
function sortBy(heading) {
  const table = heading.closest("table");
  const sign = heading.getAttribute("aria-sort") === "ascending" ? -1 : 1;
  for (const other of table.querySelectorAll("[aria-sort]")) other.removeAttribute("aria-sort");
  heading.setAttribute("aria-sort", sign > 0 ? "ascending" : "descending");
  const textOf = (row) => row.cells[heading.cellIndex].textContent;
  const isMissing = (row) => ["", "–"].includes(textOf(row));
  const compare = heading.matches(".text") ? collator.compare : (a, b) => parseFloat(a) - parseFloat(b);
  const rows = [...table.tBodies[0].rows].sort(
    (a, b) => isMissing(a) - isMissing(b) || sign * compare(textOf(a), textOf(b)),
  );
  for (const row of rows) table.tBodies[0].append(row);
}

for (const heading of document.querySelectorAll(".sortable thead th")) {
  const button = document.createElement("button");
  button.append(...heading.childNodes);
  heading.append(button);
  heading.onclick = () => sortBy(heading);
}
