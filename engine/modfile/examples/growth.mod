// The stochastic growth model, one period a year.
// k is the capital chosen today, so production uses k(-1).

var c     (long_name='consumption')
    k     (long_name='capital')
    y     (long_name='output')
    theta (long_name='productivity');
varexo eps (long_name='productivity shock');
parameters gamma (long_name='risk aversion')
           delta (long_name='discount factor')
           mu    (long_name='capital kept')
           alpha (long_name='capital share')
           rho   (long_name='persistence');

gamma = 1;
delta = 0.95;
mu    = 0.9;   // one minus depreciation
alpha = 0.33;
rho   = 0.95;

model;
  [name='Euler equation']
  1 = delta*(c(+1)/c)^-gamma*(alpha*y(+1)/k + mu);
  [name='resources']
  c + k = y + mu*k(-1);
  y = theta*k(-1)^alpha;
  log(theta) = rho*log(theta(-1)) + eps;
end;

steady_state_model;
  theta = 1;
  k = (alpha/(1/delta - mu))^(1/(1 - alpha));
  y = k^alpha;
  c = y - (1 - mu)*k;
end;

shocks;
  var eps; stderr 0.1;
end;

stoch_simul(order=1, irf=40, loglinear);
