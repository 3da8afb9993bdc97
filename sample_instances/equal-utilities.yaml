# yaml-language-server: $schema=../schemas/instance.schema.json
# Volunteers say only which shifts they can do, so every edge is worth the same and the
# threshold is a head count. This is a min-cost flow: try --method flow.
version: 1
name: Equal utilities
threshold: 7

items:
  - {id: aiko, groups: [new]}
  - {id: bram, groups: [new]}
  - {id: cleo, groups: [new]}
  - {id: dev, groups: [new]}
  - {id: esme, groups: [trained]}
  - {id: finn, groups: [trained]}
  - {id: gita, groups: [trained]}
  - {id: hugo, groups: [trained]}

platforms: [morning, afternoon, evening]

edges:
  - [aiko, morning, 1]
  - [aiko, afternoon, 1]
  - [bram, morning, 1]
  - [cleo, morning, 1]
  - [cleo, evening, 1]
  - [dev, afternoon, 1]
  - [esme, morning, 1]
  - [esme, evening, 1]
  - [finn, afternoon, 1]
  - [finn, evening, 1]
  - [gita, morning, 1]
  - [hugo, afternoon, 1]
  - [hugo, morning, 1]

costs:
  platform: x^2
  group: x^2
rules:
  - {group: trained, min: 1}    # every shift needs someone trained
