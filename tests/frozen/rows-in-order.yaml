edges: {file: rows-in-order.csv, item: Student, platform: Project, fill_down: Student, ordered: true}
platforms: {each: {capacity: 1}}
threshold: max
