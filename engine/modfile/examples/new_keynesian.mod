// The three-equation New Keynesian model, in percent a quarter.
// Take phi_pi below 1, and expectations are no longer pinned down.

var x  (long_name='output gap')
    pi (long_name='inflation')
    i  (long_name='interest rate')
    v  (long_name='policy stance')
    u  (long_name='cost pressure');
varexo e_v (long_name='policy shock')
       e_u (long_name='cost shock');
parameters phi_pi (long_name='response to inflation')
           phi_x  (long_name='response to the gap')
           kappa  (long_name='slope of the Phillips curve')
           sigma  (long_name='risk aversion')
           beta   (long_name='discount factor')
           rho    (long_name='persistence');

phi_pi = 1.5;
phi_x  = 0.125;
kappa  = 0.15;
sigma  = 1;
beta   = 0.99;
rho    = 0.6;

model(linear);
  [name='IS curve']
  x = x(+1) - (i - pi(+1))/sigma;
  [name='Phillips curve']
  pi = beta*pi(+1) + kappa*x + u;
  [name='Taylor rule']
  i = phi_pi*pi + phi_x*x + v;
  v = rho*v(-1) + e_v;
  u = rho*u(-1) + e_u;
end;

shocks;
  var e_v = 0.25^2;
  var e_u = 0.1^2;
end;

stoch_simul(order=1, irf=16) x pi i v;
