"use strict";
const PAGE = 100, PRINTED = 5000;
const data = JSON.parse(document.getElementById("data").textContent);
const [search, found, more] = ["search", "found", "more"].map((id) => document.getElementById(id));
const body = document.querySelector("#assignment tbody");
const columns = [...document.querySelectorAll("#assignment th")];

function cells(row) {
  const placed = data.platform[row] >= 0;
  return {
    item: data.item[row],
    platform: placed ? data.platforms[data.platform[row]] : "no place",
    choice: data.ranks[data.rank[row]],
    score: placed ? data.utility[row].toLocaleString("en", { maximumSignificantDigits: 6 }) : "",
    groups: data.sets[data.group_set[row]],
  };
}

const fold = (text) => text.normalize("NFD").replace(/\p{M}/gu, "").toLowerCase();
const all = data.item.map((_, row) => row);
let texts, matches = all, limit = PAGE;

function draw(count) {
  body.replaceChildren();
  for (const row of matches.slice(0, count)) {
    const line = body.insertRow(), texts = cells(row);
    for (const { className, dataset } of columns) {
      Object.assign(line.insertCell(), { className, textContent: texts[dataset.cell] });
    }
  }
  const shown = Math.min(count, matches.length).toLocaleString("en");
  found.textContent = `Showing ${shown} of ${matches.length.toLocaleString("en")} rows.`;
  more.hidden = count >= matches.length;
}

search.addEventListener("input", () => {
  texts ??= all.map(cells).map(({ item, platform, groups }, row) =>
    fold(`${item}\n${platform}\n${groups}${data.platform[row] < 0 ? "\nunassigned" : ""}`));
  const wanted = fold(search.value.trim());
  // In any order, so that Ada Lee finds "Lee, Ada".
  const parts = wanted.split(/[\s,]+/);
  matches = all.filter((row) => parts.every((part) => texts[row].includes(part)));
  // Someone called 12 comes before 112.
  const exact = matches.filter((row) => texts[row].split("\n").includes(wanted));
  exact.sort((a, b) => texts[b].startsWith(wanted + "\n") - texts[a].startsWith(wanted + "\n"));
  document.body.classList.toggle("searching", wanted !== "");
  matches = [...new Set([...exact, ...matches])];
  draw((limit = PAGE));
});
more.addEventListener("click", () => draw((limit *= 4)));
addEventListener("beforeprint", () => draw(Math.max(limit, PRINTED)));
addEventListener("afterprint", () => draw(limit));
draw(limit);
