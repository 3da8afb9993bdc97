items: {file: year-pupils.csv, id: Pupil}
platforms: [Zoo, Farm, Chess]
forbidden: {platform: Year, separator: "|", rename: {"9": Zoo|Farm}, ignore: ["7"]}
default_utility: 1
assign: all
costs: {platform: x^2}
