name: attach
address: null
cpus: null
