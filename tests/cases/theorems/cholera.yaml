# Infection from water, which saturates, and from people.
odes:
  S: Λ - force*S - μ*S
  I: force*S - (γ + δ + μ)*I
  R: γ*I - μ*R
  B: ξ*I - d*B
definitions: {force: βe*B/(K + B) + βh*I}
infected: [I, B]
values: {Λ: 10, βe: 0.2, βh: 1e-4, K: 1000, γ: 0.2, δ: 0.01, μ: 0.02, ξ: 10, d: 0.3}
printed:
  region: [S + I + R <= Λ/μ, B <= ξ*Λ/(μ*d)]
  theorems: [dfe-local, dfe-global, endemic-unique, endemic-local, endemic-global]
