name: local
cpus: null
