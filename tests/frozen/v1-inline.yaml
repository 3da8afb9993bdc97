version: 1
name: Every key of version 1
threshold: 80%
takes: 1
default_utility: 0
assign: any
costs:
  platform: x^2/platforms
  group: [1, 0, 2]
rules:
  - {platform: lab, cost: "3*abs(x - capacity)", min: 1}
  - {group: "Year=*", platform: [field], cost: -share*log(1 + x)/groups}
  - {platform: lab, group: Year=2, max: 0.5*capacity}
pinned: [[ana, lab]]
forbidden: [[bo, hall]]
pools:
  - {id: lee, platforms: [lab, field], capacity: 4}
items:
  - {id: ana, groups: [Year=1]}
  - {id: bo, groups: [Year=2], takes: 2}
  - {id: 007, groups: [Year=2]}
  - no
platforms: [{id: lab, capacity: 2}, {id: field, capacity: 3}, {id: hall, capacity: 9}]
edges:
  - [ana, lab, 5]
  - [bo, lab, 4]
  - [bo, field, 2.5]
  - {item: 007, platform: hall, utility: -1}
  - [007, lab, 4]
  - [no, field, 4]
