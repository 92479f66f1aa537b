name: lsf
