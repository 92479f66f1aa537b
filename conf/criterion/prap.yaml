name: prap
