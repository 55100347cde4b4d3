# People lose immunity and die of the disease.
odes:
  Sh: Λh - b*Sh*Iv/Nh + ω*Rh - μh*Sh
  Ih: b*Sh*Iv/Nh - (γ + δ + μh)*Ih
  Rh: γ*Ih - (ω + μh)*Rh
  Sv: A - c*Sv*Ih/Nh - μv*Sv
  Iv: c*Sv*Ih/Nh - μv*Iv
definitions: {Nh: Sh + Ih + Rh}
infected: [Ih, Iv]
values: {μh: 0.001, Λh: 1, b: 0.4, c: 0.4, γ: 0.1, δ: 0.001, ω: 0.01, A: 400, μv: 0.25}
printed:
  theorems: [dfe-local, dfe-global, endemic-unique, endemic-local, endemic-global]
