# More records, and more variable than Poisson.
arrivals: {mean: 25, sd: 8}

# A key named after a notebook holds parameters for it alone.
model:
  k: 30
theorems:
  random_problems: 50
