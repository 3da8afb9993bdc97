# yaml-language-server: $schema=../schemas/instance.schema.json
# Committees drawn from faculties and, inside them, departments. Groups that nest are
# found from their members; neither a faculty nor a department should dominate.
version: 1
name: Nested groups
threshold: 30

items:
  - {id: adams, groups: [science, biology]}
  - {id: baptiste, groups: [science, biology]}
  - {id: costa, groups: [science, biology]}
  - {id: demir, groups: [science, physics]}
  - {id: evans, groups: [science, physics]}
  - {id: fischer, groups: [arts, history]}
  - {id: garcia, groups: [arts, history]}
  - {id: haddad, groups: [arts, music]}
  - {id: ito, groups: [arts]}

platforms: [budget, hiring, library]

edges:
  - [adams, budget, 5]
  - [adams, hiring, 4]
  - [baptiste, budget, 5]
  - [baptiste, library, 2]
  - [costa, budget, 4]
  - [costa, hiring, 3]
  - [demir, budget, 5]
  - [demir, hiring, 5]
  - [evans, hiring, 4]
  - [evans, library, 3]
  - [fischer, library, 5]
  - [fischer, budget, 3]
  - [garcia, library, 5]
  - [garcia, hiring, 3]
  - [haddad, library, 4]
  - [haddad, hiring, 2]
  - [ito, budget, 2]
  - [ito, library, 3]

costs:
  platform: x^2
  group: x^2
rules:
  - {group: [biology, physics, history, music], cost: 2*x^2}
