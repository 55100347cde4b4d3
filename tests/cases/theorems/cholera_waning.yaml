# Bacteria that also multiply in the water, and immunity that wanes.
odes:
  S: Λ - β*S*B/(K + B) + ω*R - μ*S
  I: β*S*B/(K + B) - (γ + μ)*I
  R: γ*I - (ω + μ)*R
  B: ξ*I + g*B - d*B
infected: [I, B]
values: {Λ: 10, β: 0.2, K: 1000, γ: 0.2, ω: 0.01, μ: 0.02, ξ: 10, g: 0.1, d: 0.3}
printed:
  theorems: [dfe-local, dfe-global, endemic-unique, endemic-local, endemic-global]
