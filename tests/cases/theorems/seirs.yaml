# Mass action and waning immunity.
odes:
  S: Λ - β*S*I + ω*R - μ*S
  E: β*S*I - (κ + μ)*E
  I: κ*E - (γ + μ)*I
  R: γ*I - (ω + μ)*R
infected: [E, I]
values: {Λ: 10, β: 0.005, κ: 0.2, γ: 0.2, ω: 0.01, μ: 0.02}
printed:
  theorems: [dfe-local, dfe-global, endemic-unique, endemic-local, endemic-global]
