# Ross and Macdonald's model, in shares of people and of mosquitoes.
odes:
  x: m*a*b*y*(1 - x) - r*x
  y: a*c*x*(1 - y) - μ*y
infected: [x, y]
values: {m: 10, a: 0.3, b: 0.5, c: 0.5, r: 0.05, μ: 0.1}
printed:
  region: [x <= 1, y <= 1]
  lyapunov:
    dfe: μ*x + m*a*b*y
  theorems: [dfe-local, dfe-global, endemic-unique, endemic-local, endemic-global]
