# Two courses of infection, and a hospital.
odes:
  S: Λ - force*S - μ*S
  E: force*S - (κ + μ)*E
  I: p*κ*E - (h + γ + δ + μ)*I
  A: (1 - p)*κ*E - (γa + μ)*A
  H: h*I - (γh + μ)*H
  R: γ*I + γa*A + γh*H - μ*R
definitions: {force: β*(I + η*A)}
infected: [E, I, A, H]
values: {Λ: 10, β: 0.005, η: 0.5, κ: 0.2, p: 0.3, h: 0.1, γ: 0.2, γa: 0.3, γh: 0.1, δ: 0.01, μ: 0.02}
printed:
  theorems: [dfe-local, dfe-global, endemic-unique, endemic-local, endemic-global]
