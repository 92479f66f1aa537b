name: sd
