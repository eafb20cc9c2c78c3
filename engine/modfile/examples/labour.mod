// The growth model with a choice of hours, one period a quarter.
// Utility is c^(1-gamma)/(1-gamma) - chi*h^(1+1/nu)/(1+1/nu).
// There is no formula for the steady state here: initval gives a rough guess.

var y     (long_name='output')
    c     (long_name='consumption')
    i     (long_name='investment')
    h     (long_name='hours')
    k     (long_name='capital')
    theta (long_name='productivity');
varexo eps (long_name='productivity shock');
parameters gamma (long_name='risk aversion')
           nu    (long_name='elasticity of hours')
           chi   (long_name='dislike of work')
           delta (long_name='discount factor')
           mu    (long_name='capital kept')
           alpha (long_name='capital share')
           rho   (long_name='persistence');

gamma = 1;
nu    = 1;
chi   = 8;
delta = 0.99;
mu    = 0.975;   // one minus depreciation
alpha = 0.33;
rho   = 0.95;

model;
  [name='Euler equation']
  c^-gamma = delta*c(+1)^-gamma*(alpha*y(+1)/k + mu);
  [name='labour supply']
  chi*h^(1/nu) = c^-gamma*(1 - alpha)*y/h;
  y = theta*k(-1)^alpha*h^(1 - alpha);
  y = c + i;
  k = mu*k(-1) + i;
  log(theta) = rho*log(theta(-1)) + eps;
end;

initval;
  y = 1; c = 0.8; i = 0.2; h = 0.3; k = 10; theta = 1;
end;

shocks;
  var eps; stderr 0.01;
end;

stoch_simul(order=1, irf=40, loglinear, hp_filter=1600);
