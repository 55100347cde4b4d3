# Fear lowers transmission.
odes:
  S: Λ - β*exp(-m*I)*S*I - μ*S
  I: β*exp(-m*I)*S*I - (γ + μ)*I
  R: γ*I - μ*R
infected: [I]
values: {Λ: 10, β: 0.002, m: 0.01, γ: 0.1, μ: 0.02}
printed:
  theorems: [dfe-local, dfe-global, endemic-unique, endemic-local, endemic-global]
