# yaml-language-server: $schema=../schemas/instance.schema.json
# Batch jobs from two tenants go to three servers. Utility is throughput. A server
# slows down as it fills, and no tenant should depend on one server.
version: 1
name: Cloud jobs
threshold: 50                 # jobs that add too little wait for the next batch

items:
  - {id: train-1, groups: [acme]}
  - {id: train-2, groups: [acme]}
  - {id: index, groups: [acme]}
  - {id: backup, groups: [acme], takes: 2}    # may run as two replicas
  - {id: render-1, groups: [globex]}
  - {id: render-2, groups: [globex]}
  - {id: billing, groups: [globex]}
  - {id: logs, groups: [globex]}

platforms:
  - {id: gpu-1, capacity: 3}
  - {id: gpu-2, capacity: 3}
  - {id: cpu-1, capacity: 5}

edges:
  - [train-1, gpu-1, 9.5]
  - [train-1, gpu-2, 9]
  - [train-1, cpu-1, 2]
  - [train-2, gpu-1, 8.5]
  - [train-2, gpu-2, 8]
  - [index, gpu-2, 5.5]
  - [index, cpu-1, 5]
  - [backup, gpu-1, 2]
  - [backup, cpu-1, 3]
  - [render-1, gpu-1, 9]
  - [render-1, gpu-2, 7.5]
  - [render-2, gpu-1, 8]
  - [render-2, gpu-2, 7]
  - [render-2, cpu-1, 1.5]
  - [billing, cpu-1, 6]
  - [billing, gpu-2, 6]
  - [logs, cpu-1, 2.5]

costs:
  platform: x^2
  group: 0.5*x^2
rules:
  - {platform: "gpu-*", cost: 2*x^2}          # these draw twice the power
pinned: [[billing, cpu-1]]
pools:
  - {id: rack-a, platforms: [gpu-1, gpu-2], capacity: 5}
