// A New Keynesian model whose interest rate has a floor, in percent a quarter.
// Perturbation cannot see the floor. A global method can, and so do the agents in it.

var x  (long_name='output gap')
    pi (long_name='inflation')
    i  (long_name='interest rate less its usual level')
    r  (long_name='natural rate');
varexo e (long_name='fall in demand');
parameters floor  (long_name='lowest interest rate')
           phi_pi (long_name='response to inflation')
           kappa  (long_name='slope of the Phillips curve')
           beta   (long_name='discount factor')
           rho    (long_name='persistence');

floor  = -0.5;
phi_pi = 2;
kappa  = 0.15;
beta   = 0.99;
rho    = 0.6;

model;
  [name='IS curve']
  x = x(+1) - (i - pi(+1) - r);
  [name='Phillips curve']
  pi = beta*pi(+1) + kappa*x;
  [name='Taylor rule']
  i = max(floor, phi_pi*pi + 0.25*x);
  r = rho*r(-1) - e;
end;

shocks;
  var e; stderr 0.3;
end;

stoch_simul(order=1, irf=16) i x pi r;
