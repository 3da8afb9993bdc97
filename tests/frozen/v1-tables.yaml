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
items: {file: v1-items.csv, id: Name, groups: [Year], takes: Takes}
platforms: {file: v1-platforms.csv, capacity: Seats}
edges: {file: v1-edges.csv, layout: matrix, values: {best: 5}, decimal: ",", encoding: cp1252}
