# yaml-language-server: $schema=../schemas/instance.schema.json
# Six papers each need two reviewers, of whom at least one is senior. Utility is how
# well a reviewer knows the paper's subject, from 1 to 9.
version: 1
name: A senior reviewer on each paper
words: {item: paper, platform: reviewer}
takes: 2
assign: all
floor: max                    # the best for the paper with the least expert reviewers
threshold: 95%                # give up to 5% of the total expertise for even loads
costs: {platform: x^2}

items: [P1, P2, P3, P4, P5, P6]

platforms:
  - {id: Abara, capacity: 3, tags: [senior]}
  - {id: Brandt, capacity: 3, tags: [senior]}
  - {id: Costa, capacity: 4}
  - {id: Dube, capacity: 4}
  - {id: Eng, capacity: 4}

item_rules:
  - {tag: senior, min: 1}

forbidden: [[P2, Abara], [P5, Costa]]     # conflicts of interest

edges:
  - [P1, Abara, 4]
  - [P1, Brandt, 5]
  - [P1, Costa, 2]
  - [P1, Dube, 7]
  - [P1, Eng, 8]
  - [P2, Abara, 3]
  - [P2, Brandt, 2]
  - [P2, Costa, 2]
  - [P2, Dube, 1]
  - [P2, Eng, 7]
  - [P3, Abara, 9]
  - [P3, Brandt, 5]
  - [P3, Costa, 1]
  - [P3, Dube, 4]
  - [P3, Eng, 9]
  - [P4, Abara, 9]
  - [P4, Brandt, 6]
  - [P4, Costa, 5]
  - [P4, Dube, 3]
  - [P4, Eng, 2]
  - [P5, Abara, 5]
  - [P5, Brandt, 4]
  - [P5, Costa, 1]
  - [P5, Dube, 5]
  - [P5, Eng, 5]
  - [P6, Abara, 4]
  - [P6, Brandt, 3]
  - [P6, Costa, 5]
  - [P6, Dube, 5]
  - [P6, Eng, 6]
