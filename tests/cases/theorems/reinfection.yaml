# The recovered can be infected again. Nothing but the values says that σ is below 1.
odes:
  S: Λ - β*S*I - μ*S
  I: β*(S + σ*R)*I - (γ + μ)*I
  R: γ*I - σ*β*R*I - μ*R
infected: [I]
values: {Λ: 10, β: 0.002, σ: 0.3, γ: 0.1, μ: 0.02}
printed:
  theorems: [dfe-local, dfe-global, endemic-unique, endemic-local, endemic-global]
