# Immunity wanes and the disease kills, so Volterra's function alone will not do.
odes:
  S: Λ - β*S*I + ω*R - μ*S
  I: β*S*I - (γ + δ + μ)*I
  R: γ*I - (ω + μ)*R
infected: [I]
values: {Λ: 10, β: 0.01, ω: 0.1, γ: 0.2, δ: 0.05, μ: 0.02}
printed:
  lyapunov:
    dfe: I
    endemic: I - I_star*ln(I) + β/(2*δ)*(S + I + R - S_star - I_star - R_star)^2 + β/(2*γ)*(R - R_star)^2
  theorems: [dfe-local, dfe-global, endemic-unique, endemic-local, endemic-global]
