# yaml-language-server: $schema=../schemas/instance.schema.json
# Sixteen students in four teams. Nobody has preferences, so only the mix counts: majors are
# spread, the mean GPAs are evened out, and no woman is the only one in her team.
version: 1
name: Teams from a class list
words: {item: student, platform: team}
assign: all
default_utility: 0

items:
  - {id: amara, groups: [major=biology, women], numbers: {gpa: 3.9}}
  - {id: ben, groups: [major=biology], numbers: {gpa: 2.6}}
  - {id: chen, groups: [major=biology], numbers: {gpa: 3.3}}
  - {id: dalia, groups: [major=biology, women], numbers: {gpa: 3.0}}
  - {id: emil, groups: [major=computing], numbers: {gpa: 3.7}}
  - {id: farah, groups: [major=computing, women], numbers: {gpa: 3.5}}
  - {id: goran, groups: [major=computing], numbers: {gpa: 2.4}}
  - {id: hugo, groups: [major=computing], numbers: {gpa: 2.9}}
  - {id: ines, groups: [major=computing, women], numbers: {gpa: 3.2}}
  - {id: jamal, groups: [major=computing], numbers: {gpa: 3.8}}
  - {id: kofi, groups: [major=design], numbers: {gpa: 3.1}}
  - {id: lena, groups: [major=design, women], numbers: {gpa: 2.7}}
  - {id: mateo, groups: [major=design], numbers: {gpa: 3.6}}
  - {id: nils, groups: [major=design], numbers: {gpa: 2.8}}
  - {id: olga, groups: [major=economics, women], numbers: {gpa: 3.4}}
  - {id: pavel, groups: [major=economics], numbers: {gpa: 3.3}}

platforms:
  - {id: Team, copies: 4, capacity: 4}

together: [[ben, emil]]
apart: [[goran, hugo]]

rules:
  - {group: major=*, cost: x^2}
  - {group: women, min: 2, or_none: true}
  - {excess: gpa, cost: (x/0.4)^2}
