# Host and vector with mass action, and the textbook functions.
odes:
  Sh: Λh - βh*Sh*Iv - μh*Sh
  Ih: βh*Sh*Iv - (γ + μh)*Ih
  Rh: γ*Ih - μh*Rh
  Sv: Λv - βv*Sv*Ih - μv*Sv
  Iv: βv*Sv*Ih - μv*Iv
infected: [Ih, Iv]
values: {μh: 0.001, Λh: 1, βh: 0.5, βv: 0.3, γ: 0.1, μv: 0.25, Λv: 10}
printed:
  region: [Sh + Ih + Rh <= Λh/μh, Sv + Iv <= Λv/μv]
  lyapunov:
    dfe: μv*Ih + βh*Λh/μh*Iv
    endemic: βv*Sv_star*Ih_star*(Sh - Sh_star*ln(Sh) + Ih - Ih_star*ln(Ih)) + βh*Sh_star*Iv_star*(Sv - Sv_star*ln(Sv) + Iv - Iv_star*ln(Iv))
  theorems: [dfe-local, dfe-global, endemic-unique, endemic-local, endemic-global]
