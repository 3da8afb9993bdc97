version: 1
name: Every key that reads a table
takes: 2
assign: most
floor: 1
profile: rank-maximal
items:
  file: tables-form.csv
  header: [2, 3]
  skip_rows: [-1]
  skip_columns: [Note]
  where: {Finished: "yes"}
  unless: {First: Test}
  id: [First, Last]
  groups: [Tracks]
  separator: ";"
  takes: {min: Least, max: Most}
  numbers: {Grade: gpa}
  repeats: last
platforms:
  file: tables-courses.txt
  delimiter: "|"
  transpose: true
  id: Course
  capacity: [Seats, Spare]
  min: Least
  or_none: Optional
  copies: Runs
  tags: [Session]
  closed_where: {Open: "no"}
  each: {capacity: 4}
  repeats: refuse
edges:
  - file: tables-form.csv
    header: [2, 3]
    skip_rows: [-1]
    where: {Finished: "yes"}
    unless: {First: Test}
    layout: matrix
    item: [First, Last]
    columns: {Kiln: Kiln, Loom: Loom}
    ranks: true
    scores: [5, 3]
    values: {never: forbidden}
    empty: unlisted
    ignore: [no idea]
    repeats: last
  - file: tables-ticks.csv
    header: none
    delimiter: ","
    layout: ranked
    item: column 1
    choices: [column 2]
    separator: ";"
    ticked: true
    rename: {"The forge": Forge}
    tag: ticked
    unknown: skip
  - file: tables-book.xlsx
    sheet: bids
    item: Who
    platform: What
    score: 2
    forbidden_where: {Conflict: "*"}
  - {file: tables-book.xlsx, sheet: scores, item: Who, platform: What, utility: Score}
  - {file: tables-book.xlsx, sheet: order, item: Who, platform: What, ordered: true}
eligible: {item: Tracks, platform: Track, separator: ";", empty: either}
pinned: {file: tables-book.xlsx, sheet: pins}
forbidden: [{file: tables-book.xlsx, sheet: bans, item: Who, platform: What, ignore: [none]}]
together: {item: [First, Last], others: [Partner], unknown: skip}
apart: {file: tables-book.xlsx, sheet: rivals, item: Who, label: Set}
pools:
  - {by: Teacher, each: {capacity: 7}}
  - {file: tables-book.xlsx, sheet: pools, id: Wing, platforms: Rooms, separator: ";"}
rules: {file: tables-book.xlsx, sheet: rules, each: {cost: x^2}}
item_rules: {file: tables-book.xlsx, sheet: item rules}
