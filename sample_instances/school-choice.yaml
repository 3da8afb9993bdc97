# yaml-language-server: $schema=../schemas/instance.schema.json
# Sixteen pupils rank three of four schools. Everyone gets a seat, and each school
# should have about the town's share of pupils from each side of the river.
version: 1
name: School choice
threshold: 85%                # of the most utility that the seats allow
assign: all
words: {item: pupil, platform: school}

items:
  - {id: ana, groups: [north]}
  - {id: ben, groups: [north]}
  - {id: chen, groups: [north]}
  - {id: dara, groups: [north]}
  - {id: eli, groups: [north]}
  - {id: farah, groups: [north]}
  - {id: gus, groups: [north]}
  - {id: hana, groups: [north]}
  - {id: ivo, groups: [south]}
  - {id: jade, groups: [south]}
  - {id: kofi, groups: [south]}
  - {id: lena, groups: [south]}
  - {id: mateo, groups: [south]}
  - {id: nia, groups: [south]}
  - {id: omar, groups: [south]}
  - {id: pia, groups: [south]}

platforms:
  - {id: Ashgrove, capacity: 4}
  - {id: Brookside, capacity: 4}
  - {id: Cedar Hill, capacity: 4}
  - {id: Dockyard, capacity: 6}

edges:                        # 5 for a first choice, 3 for a second, 1 for a third
  - [ana, Ashgrove, 5]
  - [ana, Brookside, 3]
  - [ana, Cedar Hill, 1]
  - [ben, Ashgrove, 5]
  - [ben, Cedar Hill, 3]
  - [ben, Brookside, 1]
  - [chen, Ashgrove, 5]
  - [chen, Brookside, 3]
  - [chen, Dockyard, 1]
  - [dara, Ashgrove, 5]
  - [dara, Dockyard, 3]
  - [dara, Brookside, 1]
  - [eli, Brookside, 5]
  - [eli, Ashgrove, 3]
  - [eli, Cedar Hill, 1]
  - [farah, Brookside, 5]
  - [farah, Cedar Hill, 3]
  - [farah, Ashgrove, 1]
  - [gus, Ashgrove, 5]
  - [gus, Cedar Hill, 3]
  - [gus, Dockyard, 1]
  - [hana, Brookside, 5]
  - [hana, Dockyard, 3]
  - [hana, Ashgrove, 1]
  - [ivo, Cedar Hill, 5]
  - [ivo, Dockyard, 3]
  - [ivo, Ashgrove, 1]
  - [jade, Cedar Hill, 5]
  - [jade, Ashgrove, 3]
  - [jade, Dockyard, 1]
  - [kofi, Dockyard, 5]
  - [kofi, Cedar Hill, 3]
  - [kofi, Brookside, 1]
  - [lena, Cedar Hill, 5]
  - [lena, Brookside, 3]
  - [lena, Dockyard, 1]
  - [mateo, Dockyard, 5]
  - [mateo, Ashgrove, 3]
  - [mateo, Cedar Hill, 1]
  - [nia, Cedar Hill, 5]
  - [nia, Dockyard, 3]
  - [nia, Brookside, 1]
  - [omar, Ashgrove, 5]
  - [omar, Cedar Hill, 3]
  - [omar, Dockyard, 1]
  - [pia, Dockyard, 5]
  - [pia, Brookside, 3]
  - [pia, Cedar Hill, 1]

costs:
  group: (x - share*capacity)^2   # x: the pupils from one side at one school
