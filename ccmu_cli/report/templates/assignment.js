"use strict";
const PAGE = 100, PRINTED = 5000, CHOICES = ["", "first", "second", "later"];
const CLASSES = ["", "", "n", "", "wide"];
const data = JSON.parse(document.getElementById("data").textContent);
const [search, found, more] = ["search", "found", "more"].map((id) => document.getElementById(id));
const body = document.querySelector("#assignment tbody");

function cells(row) {
  const placed = data.platform[row] >= 0;
  return [
    data.item[row],
    placed ? data.platforms[data.platform[row]] : "unassigned",
    placed ? String(data.utility[row]) : "",
    CHOICES[data.rank[row]],
    data.sets[data.group_set[row]],
  ];
}

const fold = (text) => text.normalize("NFD").replace(/\p{M}/gu, "").toLowerCase();
const all = data.item.map((_, row) => row);
let texts, matches = all, limit = PAGE;

function draw(count) {
  body.replaceChildren();
  for (const row of matches.slice(0, count)) {
    const line = body.insertRow();
    cells(row).forEach((textContent, k) => Object.assign(line.insertCell(), { textContent, className: CLASSES[k] }));
  }
  const shown = Math.min(count, matches.length).toLocaleString("en");
  found.textContent = `Showing ${shown} of ${matches.length.toLocaleString("en")} rows.`;
  more.hidden = count >= matches.length;
}

search.addEventListener("input", () => {
  texts ??= all.map(cells).map(([item, platform, , , groups]) => fold(`${item}\n${platform}\n${groups}`));
  const wanted = fold(search.value.trim());
  matches = all.filter((row) => texts[row].includes(wanted));
  // Someone called 12 comes before 112.
  const exact = matches.filter((row) => texts[row].startsWith(wanted + "\n"));
  matches = [...new Set([...exact, ...matches])];
  draw((limit = PAGE));
});
more.addEventListener("click", () => draw((limit *= 4)));
addEventListener("beforeprint", () => draw(Math.max(limit, PRINTED)));
addEventListener("afterprint", () => draw(limit));
draw(limit);
