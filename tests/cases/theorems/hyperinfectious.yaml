# Freshly shed bacteria age into a less infectious stage.
odes:
  S: Λ - βl*S*L/(KL + L) - βh*S*H/(KH + H) - μ*S
  I: βl*S*L/(KL + L) + βh*S*H/(KH + H) - (γ + μ)*I
  R: γ*I - μ*R
  H: ξ*I - χ*H
  L: χ*H - d*L
infected: [I, H, L]
values: {Λ: 10, βl: 0.2, βh: 0.21, KL: 1000, KH: 10, γ: 0.2, μ: 0.02, ξ: 10, χ: 5, d: 0.3}
printed:
  theorems: [dfe-local, dfe-global, endemic-unique, endemic-local, endemic-global]
