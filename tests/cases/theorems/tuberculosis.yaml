# Reinfection speeds the latent to disease.
odes:
  S: Λ - β*S*I/N - μ*S
  E: β*S*I/N - p*β*E*I/N - (κ + μ)*E + σ*β*T*I/N
  I: p*β*E*I/N + κ*E - (r + δ + μ)*I
  T: r*I - σ*β*T*I/N - μ*T
definitions: {N: S + E + I + T}
infected: [E, I]
values: {Λ: 400, β: 8, p: 0.4, σ: 0.9, κ: 0.005, r: 2, δ: 0.1, μ: 0.016}
printed:
  theorems: [dfe-local, dfe-global, endemic-unique, endemic-local, endemic-global]
