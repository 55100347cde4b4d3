# Incidence that saturates in I.
odes:
  S: Λ - β*S*I/(1 + a*I) - μ*S
  I: β*S*I/(1 + a*I) - (γ + δ + μ)*I
  R: γ*I - μ*R
infected: [I]
values: {Λ: 10, β: 0.01, a: 0.1, γ: 0.2, δ: 0.05, μ: 0.02}
printed:
  region: [S + I + R <= Λ/μ, S + I + R >= Λ/(μ + δ), S >= 0]
  lyapunov:
    dfe: S - Λ/μ*ln(S) + I
    endemic: S - S_star*ln(S) + I - I_star*ln(I)
  theorems: [dfe-local, dfe-global, endemic-unique, endemic-local, endemic-global]
