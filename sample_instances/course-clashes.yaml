# yaml-language-server: $schema=../schemas/instance.schema.json
# Eight students each want two of five courses. Utility is 4 for a first choice, down
# to 1 for a fourth. Some courses meet at the same time, and a small one is cancelled.
version: 1
name: Courses that clash
words: {item: student, platform: course}
takes: 2
assign: most                  # a first course for everyone before a second for anyone
floor: max                    # then the best for the worst-off student
threshold: max                # then the highest total

items: [Amir, Bea, Chen, Dara, Eli, Femi, Gita, Hugo]

platforms:                    # each runs with at least three students, or not at all
  - {id: Calculus, min: 3, or_none: true, capacity: 4, tags: [Monday 9]}
  - {id: Drawing, min: 3, or_none: true, capacity: 4, tags: [Monday 9]}
  - {id: Ethics, min: 3, or_none: true, capacity: 5, tags: [Tuesday 14]}
  - {id: Latin, min: 3, or_none: true, capacity: 5, tags: [Tuesday 14]}
  - {id: Statistics, min: 3, or_none: true, capacity: 4, tags: [Friday 11]}

item_rules:
  - {tag: "*", max: 1}                              # one course at a time
  - {platforms: [Calculus, Statistics], max: 1}     # their exams clash

edges:
  - [Amir, Calculus, 4]
  - [Amir, Statistics, 3]
  - [Amir, Ethics, 2]
  - [Amir, Drawing, 1]
  - [Bea, Drawing, 4]
  - [Bea, Calculus, 3]
  - [Bea, Ethics, 2]
  - [Bea, Statistics, 1]
  - [Chen, Calculus, 4]
  - [Chen, Drawing, 3]
  - [Chen, Latin, 2]
  - [Chen, Ethics, 1]
  - [Dara, Statistics, 4]
  - [Dara, Ethics, 3]
  - [Dara, Calculus, 2]
  - [Dara, Drawing, 1]
  - [Eli, Drawing, 4]
  - [Eli, Statistics, 3]
  - [Eli, Ethics, 2]
  - [Eli, Calculus, 1]
  - [Femi, Ethics, 4]
  - [Femi, Calculus, 3]
  - [Femi, Statistics, 2]
  - [Femi, Drawing, 1]
  - [Gita, Statistics, 4]
  - [Gita, Drawing, 3]
  - [Gita, Ethics, 2]
  - [Gita, Latin, 1]
  - [Hugo, Calculus, 4]
  - [Hugo, Ethics, 3]
  - [Hugo, Statistics, 2]
  - [Hugo, Drawing, 1]
