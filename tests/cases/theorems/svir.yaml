# A leaky vaccine that wanes, and lasting immunity after infection.
odes:
  S: Λ - β*S*I + θ*V - (φ + μ)*S
  V: φ*S - (1 - ε)*β*V*I - (θ + μ)*V
  I: β*(S + (1 - ε)*V)*I - (γ + μ)*I
  R: γ*I - μ*R
infected: [I]
values: {Λ: 10, β: 0.005, θ: 0.01, φ: 0.05, ε: 0.8, γ: 0.2, μ: 0.02}
printed:
  lyapunov:
    dfe: S - S_star*ln(S) + V - V_star*ln(V) + I
    endemic: S - S_star*ln(S) + V - V_star*ln(V) + I - I_star*ln(I)
  theorems: [dfe-local, dfe-global, endemic-unique, endemic-local, endemic-global]
