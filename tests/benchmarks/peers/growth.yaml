# The growth model for dolo, in logs. With shear = 0 the states are log capital and log productivity.
# A shear tilts the rectangular grid along the cloud of states that the economy visits.
name: Growth

symbols:
  exogenous: [eps]
  states: [u, z]
  controls: [lc]
  parameters: [gamma, delta, mu, rho, sigma, alpha, shear]

equations:
  transition: |
    u[t] = log(exp(z[t-1] + alpha*(u[t-1] + shear*z[t-1])) + mu*exp(u[t-1] + shear*z[t-1]) - exp(lc[t-1])) - shear*(rho*z[t-1] + sigma*eps[t])
    z[t] = rho*z[t-1] + sigma*eps[t]
  arbitrage: |
    1 - delta*exp(gamma*(lc[t] - lc[t+1]))*(alpha*exp(z[t+1] + (alpha - 1)*(u[t+1] + shear*z[t+1])) + mu) ⟂ -inf <= lc[t] <= inf

calibration:
  gamma: 1.0
  delta: 0.95
  mu: 0.9
  rho: 0.95
  sigma: 0.1
  alpha: 0.33
  shear: 0.0
  eps: 0.0
  z: 0.0
  u: log(alpha/(1/delta - mu))/(1 - alpha)
  lc: log(exp(alpha*u) - (1 - mu)*exp(u))

# The benchmark replaces the domain and the grid.
domain:
  u: [u - 1, u + 1]
  z: [-1, 1]

exogenous: !UNormal
  σ: 1.0

options:
  grid: !Cartesian
    orders: [10, 10]
