# A whole paper of ten states: people, rodents and the virus that rodents shed.
odes:
  Sh: Λh - force*Sh - μh*Sh
  Eh: force*Sh - k1*Eh
  Ah: (1 - p)*κ*Eh - k2*Ah
  Ih: p*κ*Eh - k3*Ih
  Th: τ*Ih - k4*Th
  Rh: γa*Ah + γ*Ih + γt*Th - μh*Rh
  Sr: Λr - (βr*Ir + βw*W)*Sr - μr*Sr
  Er: (βr*Ir + βw*W)*Sr - (κr + μr)*Er
  Ir: κr*Er - μr*Ir
  W: ξ*Ir - d*W
definitions:
  force: βh*(Ih + η*Ah) + βs*Ir + βe*W/(K + W)
  k1: κ + μh
  k2: γa + μh
  k3: τ + γ + δ + μh
  k4: γt + μh
infected: [Eh, Ah, Ih, Th, Er, Ir, W]
values: {Λh: 1, βh: 1e-5, η: 0.5, βs: 1e-6, βe: 1e-4, K: 1000, μh: 1e-3, p: 0.2, κ: 0.1, γa: 0.1, γ: 0.06, γt: 0.1, τ: 0.1,
  δ: 0.01, Λr: 5, βr: 1e-5, βw: 1e-7, κr: 0.1, μr: 0.005, ξ: 1, d: 0.1}
printed:
  r0_parts:
    human: βh*κ*Λh/(μh*k1)*(p/k3 + η*(1 - p)/k2)
    rodent: Λr*κr*(βr + βw*ξ/d)/(μr^2*(κr + μr))
  eigenvalues: [-μh, -μr, -k4]
  region: [Sh + Eh + Ah + Ih + Th + Rh <= Λh/μh, Sr + Er + Ir <= Λr/μr, W <= ξ*Λr/(d*μr)]
  lyapunov:
    dfe: Eh + Ah + Ih + Er + Ir + W
    endemic: Sr - Sr_star*ln(Sr) + Er - Er_star*ln(Er) + Ir - Ir_star*ln(Ir)
  theorems: [dfe-local, dfe-global, endemic-unique, endemic-local, endemic-global]
