# Treatment that saturates gives a backward bifurcation, and oscillations.
odes:
  S: Λ - β*S*I - μ*S
  I: β*S*I - (γ + δ + μ)*I - a*I/(1 + b*I)
  R: γ*I + a*I/(1 + b*I) - μ*R
infected: [I]
values: {Λ: 10, β: 0.002, γ: 0.1, δ: 0.01, μ: 0.02, a: 1, b: 1}
printed:
  theorems: [dfe-local, dfe-global, endemic-unique, endemic-local, endemic-global]
