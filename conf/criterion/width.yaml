name: width
