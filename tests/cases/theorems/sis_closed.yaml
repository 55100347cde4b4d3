# The total is conserved.
odes:
  S: γ*I - β*S*I/N
  I: β*S*I/N - γ*I
dfe: {S: N}
infected: [I]
values: {β: 0.5, γ: 0.2, N: 1000}
printed:
  region: [S <= N, I <= N]
  theorems: [dfe-local, dfe-global, endemic-unique, endemic-local, endemic-global]
