# Treatment up to a fixed capacity gives several endemic equilibria.
odes:
  S: Λ - β*S*I - μ*S
  I: β*S*I - (γ + μ)*I - r*min(I, C)
  R: γ*I + r*min(I, C) - μ*R
infected: [I]
values: {Λ: 10, β: 0.002, γ: 0.1, μ: 0.02, r: 0.5, C: 5}
printed:
  theorems: [endemic-unique]
