// Sorts and filters the study's table. Failures stay on top, and empty cells go last.

const table = document.getElementById("study");
const headings = [...table.tHead.rows[0].cells];
const collator = new Intl.Collator(undefined, { numeric: true });

function sortBy(column) {
  const sign = headings[column].getAttribute("aria-sort") === "ascending" ? -1 : 1;
  for (const heading of headings) heading.removeAttribute("aria-sort");
  headings[column].setAttribute("aria-sort", sign > 0 ? "ascending" : "descending");
  const rows = [...table.tBodies].map((body) => {
    const cell = body.rows[0].cells[column];
    const key = column ? Number(cell.dataset.value) : cell.textContent;
    return { body, key, rank: body.className === "failed" ? 0 : Number.isNaN(key) ? 2 : 1 };
  });
  const compare = column ? (a, b) => a - b || 0 : collator.compare;
  rows.sort((a, b) => a.rank - b.rank || sign * compare(a.key, b.key));
  for (const { body } of rows) table.append(body);
}

headings.forEach((heading, column) => heading.addEventListener("click", () => sortBy(column)));

document.getElementById("filter").addEventListener("input", ({ target }) => {
  const wanted = target.value.toLowerCase();
  for (const body of table.tBodies) body.hidden = !body.textContent.toLowerCase().includes(wanted);
});
