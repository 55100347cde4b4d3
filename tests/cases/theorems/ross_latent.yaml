# Ross and Macdonald's model in shares, with latent mosquitoes.
odes:
  x: m*a*b*z*(1 - x) - r*x
  y: a*c*x*(1 - y - z) - (κ + μ)*y
  z: κ*y - μ*z
infected: [x, y, z]
values: {m: 10, a: 0.3, b: 0.5, c: 0.5, r: 0.05, κ: 0.1, μ: 0.1}
printed:
  theorems: [dfe-local, dfe-global, endemic-unique, endemic-local, endemic-global]
