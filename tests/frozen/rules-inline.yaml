version: 1
name: Every rule beyond counts
words: {item: student, platform: course}
unconfirmed: [Ana and Bo may not be partners.]
takes: {min: 1, max: 2}
assign: most
floor: max
profile: generous
threshold: 90%
without_edges: anywhere
items:
  - {id: ana, groups: [women], numbers: {gpa: 3.4, credits: 2}}
  - {id: bo, groups: [men], numbers: {gpa: 2.8, credits: 1}}
  - {id: cy, groups: [women], numbers: {gpa: 3.9}, takes: {min: 0, max: 1}}
  - {id: di, groups: [women], numbers: {gpa: 2.5, credits: 3}}
  - {id: ed, groups: [men], takes: 1}
platforms:
  - {id: lab, min: 2, capacity: 3, or_none: true, tags: [morning]}
  - {id: field, capacity: 2, tags: [morning]}
  - {id: Team, copies: 2, capacity: 3, tags: [evening]}
edges:
  - [ana, lab, 3]
  - [ana, field, 1]
  - [ana, Team, 2]
  - [bo, lab, 2]
  - [bo, field, 3]
  - [bo, Team, 1]
  - [cy, lab, 3]
  - [cy, Team, 2]
  - [di, lab, 1]
  - [di, field, 2]
  - {item: di, platform: Team, utility: 3}
costs: {platform: x^2}
together: [[ana, bo]]
apart: [[cy, di, ed]]
rules:
  - {platform: lab, group: women, min: 2, or_none: true}
  - {tag: morning, max: 3}
  - {sum: credits, max: 5}
  - {excess: gpa, cost: x^2}
item_rules:
  - {tag: morning, max: 1}
  - {item: di, platforms: [field, Team], max: 2}
  - {group: men, tag: evening, min: 1}
