# Two strains compete for one host.
odes:
  S: Λ - β1*S*I1 - β2*S*I2 - μ*S
  I1: β1*S*I1 - (γ1 + μ)*I1
  I2: β2*S*I2 - (γ2 + μ)*I2
  R: γ1*I1 + γ2*I2 - μ*R
infected: [I1, I2]
values: {Λ: 10, β1: 0.002, β2: 0.001, γ1: 0.1, γ2: 0.1, μ: 0.02}
printed:
  theorems: [dfe-global, endemic-unique]
