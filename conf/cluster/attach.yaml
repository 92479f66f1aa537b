name: attach
