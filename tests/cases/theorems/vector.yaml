# Host and vector, with bites shared among the hosts and no deaths from the disease.
odes:
  Sh: Λh - βh*Sh*Iv/Nh - μh*Sh
  Eh: βh*Sh*Iv/Nh - (κh + μh)*Eh
  Ih: κh*Eh - (γ + μh)*Ih
  Rh: γ*Ih - μh*Rh
  Sv: Λv - βv*Sv*Ih/Nh - μv*Sv
  Ev: βv*Sv*Ih/Nh - (κv + μv)*Ev
  Iv: κv*Ev - μv*Iv
definitions: {Nh: Sh + Eh + Ih + Rh}
infected: [Eh, Ih, Ev, Iv]
values: {Λh: 10, βh: 0.2, κh: 0.1, γ: 0.1, μh: 0.01, Λv: 500, βv: 0.2, κv: 0.1, μv: 0.1}
printed:
  region: [Nh <= Λh/μh, Sv + Ev + Iv <= Λv/μv]
  lyapunov:
    dfe: κh/(κh + μh)*Eh + Ih + βh*κh/((κh + μh)*μv)*(κv/(κv + μv)*Ev + Iv)
  theorems: [dfe-global, endemic-global]
