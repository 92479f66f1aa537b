name: lsf
bootstraps: 200
