# yaml-language-server: $schema=../schemas/instance.schema.json
# A falling cost protects a minority: each team pays until it has two juniors. The
# groups overlap, since both offices have juniors and seniors.
version: 1
name: Minority protection
threshold: 85%
assign: all

items:
  - {id: alba, groups: [junior, lisbon]}
  - {id: boris, groups: [junior, lisbon]}
  - {id: carla, groups: [junior, oslo]}
  - {id: dmitri, groups: [junior, oslo]}
  - {id: elif, groups: [senior, lisbon]}
  - {id: femi, groups: [senior, lisbon]}
  - {id: greta, groups: [senior, lisbon]}
  - {id: hiro, groups: [senior, oslo]}
  - {id: ines, groups: [senior, oslo]}
  - {id: jonas, groups: [senior, oslo]}

platforms:
  - {id: payments, capacity: 6}
  - {id: search, capacity: 6}

default_utility: 1            # anyone can join either team; these are their wishes
edges:
  - [alba, search, 3]
  - [boris, search, 4]
  - [carla, search, 2]
  - [dmitri, search, 5]
  - [elif, payments, 4]
  - [femi, payments, 3]
  - [greta, payments, 2]
  - [hiro, payments, 4]
  - [ines, search, 3]
  - [jonas, payments, 5]

rules:
  - {group: junior, cost: [10, 4, 0, 0]}      # the cost of 0, 1, 2 and more juniors
  - {group: [lisbon, oslo], cost: x^2}
