version: 1
assign: all
threshold: max
items: [ana, bo, cy, di]
platforms:
  - {id: kiln, capacity: 1}
  - {id: loom, capacity: 3}
edges:
  - [ana, kiln, 9]
  - [ana, loom, 1]
  - [bo, loom, 1]
  - [cy, loom, 1]
  - [di, kiln, 3]
  - [di, loom, 1]
together: {file: renamed-partners.csv, item: Name, others: [Partner], rename: {cy@example.org: cy}}
wishes: {file: renamed-partners.csv, item: Name, others: [Partner], rename: {cy@example.org: cy}, cost: -x}
