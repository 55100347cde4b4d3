# Standard incidence, deaths from the disease and waning immunity.
odes:
  S: Λ - β*S*I/N + ω*R - μ*S
  E: β*S*I/N - (κ + μ)*E
  I: κ*E - (γ + δ + μ)*I
  R: γ*I - (ω + μ)*R
definitions: {N: S + E + I + R}
infected: [E, I]
values: {Λ: 10, β: 0.5, κ: 0.2, γ: 0.2, δ: 0.01, ω: 0.01, μ: 0.02}
printed:
  theorems: [dfe-local, dfe-global, endemic-unique, endemic-local, endemic-global]
