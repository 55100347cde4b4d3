# Rodents with a carrying capacity.
odes:
  S: b*N - β*S*I - (d + N/K)*S
  I: β*S*I - (d + N/K)*I
definitions: {N: S + I}
infected: [I]
values: {b: 0.5, d: 0.1, K: 1000, β: 0.01}
printed:
  theorems: [dfe-local, dfe-global, endemic-unique, endemic-local, endemic-global]
