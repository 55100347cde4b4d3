# Rodents infect people, and people do not infect rodents.
odes:
  Sh: Λh - (βh*Ih + βs*Ir)*Sh - μh*Sh
  Eh: (βh*Ih + βs*Ir)*Sh - (κ + μh)*Eh
  Ih: κ*Eh - (γ + δ + μh)*Ih
  Rh: γ*Ih - μh*Rh
  Sr: Λr - βr*Sr*Ir/(Sr + Ir) - μr*Sr
  Ir: βr*Sr*Ir/(Sr + Ir) - μr*Ir
infected: [Eh, Ih, Ir]
values: {Λh: 1, βh: 1e-5, βs: 1e-6, μh: 1e-3, κ: 0.1, γ: 0.06, δ: 0.01, Λr: 5, βr: 0.02, μr: 0.005}
printed:
  theorems: [dfe-local, dfe-global, endemic-unique, endemic-local, endemic-global]
