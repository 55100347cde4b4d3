# Bacteria that grow logistically in the water.
odes:
  S: μ*N - β*S*B/(K + B) - μ*S
  I: β*S*B/(K + B) - (γ + μ)*I
  R: γ*I - μ*R
  B: ξ*I + r*B*(1 - B/C) - d*B
infected: [I, B]
values: {N: 1000, β: 0.2, K: 1000, γ: 0.2, μ: 0.02, ξ: 10, r: 0.1, C: 1e6, d: 0.3}
printed:
  theorems: [dfe-local, dfe-global, endemic-unique, endemic-local, endemic-global]
