# Constant populations, whose births are written from their totals.
odes:
  Sh: μh*Nh - b*Sh*Iv/Nh - μh*Sh
  Ih: b*Sh*Iv/Nh - (γ + μh)*Ih
  Rh: γ*Ih - μh*Rh
  Sv: A - c*Sv*Ih/Nh - μv*Sv
  Iv: c*Sv*Ih/Nh - μv*Iv
infected: [Ih, Iv]
values: {μh: 0.001, Nh: 1000, b: 0.4, c: 0.4, γ: 0.1, A: 400, μv: 0.25}
printed:
  lyapunov:
    dfe: Ih + b/(μv*sqrt(b*c*A/(Nh*μv^2*(γ + μh))))*Iv
  theorems: [dfe-local, dfe-global, endemic-unique, endemic-local, endemic-global]
