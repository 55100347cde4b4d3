# Cells and virus, with a different death rate for each.
odes:
  T: s - k*T*V - d*T
  I: k*T*V - δ*I
  V: p*I - c*V
infected: [I, V]
values: {s: 10, k: 1e-4, d: 0.01, δ: 0.5, p: 100, c: 3}
printed:
  region: ['T + I <= s/min(d, δ)']
  theorems: [dfe-local, dfe-global, endemic-unique, endemic-local, endemic-global]
