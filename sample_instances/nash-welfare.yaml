# yaml-language-server: $schema=../schemas/instance.schema.json
# Nash social welfare: make the product of the counts as large as it can be. As -log(0)
# is infinite, each region that applies to a programme gets a place on it.
version: 1
name: Nash welfare
threshold: 24

items:
  - {id: abel, groups: [coast]}
  - {id: bea, groups: [coast]}
  - {id: cyrus, groups: [coast]}
  - {id: dina, groups: [coast]}
  - {id: emil, groups: [coast]}
  - {id: faye, groups: [inland]}
  - {id: goran, groups: [inland]}
  - {id: hope, groups: [inland]}

platforms: [engineering, medicine]

edges:
  - [abel, engineering, 4]
  - [abel, medicine, 2]
  - [bea, engineering, 4]
  - [bea, medicine, 3]
  - [cyrus, engineering, 4]
  - [cyrus, medicine, 1]
  - [dina, engineering, 3]
  - [dina, medicine, 2]
  - [emil, engineering, 4]
  - [faye, engineering, 1]
  - [faye, medicine, 4]
  - [goran, engineering, 2]
  - [goran, medicine, 4]
  - [hope, medicine, 3]

costs:
  platform: -log(x)/platforms
  group: -log(x)/groups
