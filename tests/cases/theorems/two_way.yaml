# Two hosts that each infect both.
odes:
  S1: Λ1 - (b11*I1 + b12*I2)*S1 - μ1*S1
  I1: (b11*I1 + b12*I2)*S1 - (γ1 + μ1)*I1
  S2: Λ2 - (b21*I1 + b22*I2)*S2 - μ2*S2
  I2: (b21*I1 + b22*I2)*S2 - (γ2 + μ2)*I2
infected: [I1, I2]
values: {Λ1: 1, Λ2: 1, b11: 0.02, b12: 0.01, b21: 0.01, b22: 0.03, μ1: 0.1, μ2: 0.1, γ1: 0.1, γ2: 0.2}
printed:
  theorems: [dfe-local, dfe-global, endemic-unique, endemic-local, endemic-global]
