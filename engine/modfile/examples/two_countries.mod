// Countries that pool their risks, one period a year. The macros write each equation
// once for each country: add a name to the list to add a country.

@#define countries = ["home", "abroad"]

var c (long_name='consumption in each country');
@#for j in countries
var k_@{j} (long_name='capital, @{j}')
    y_@{j} (long_name='output, @{j}')
    z_@{j} (long_name='log productivity, @{j}');
varexo e_@{j} (long_name='shock, @{j}');
@#endfor
parameters gamma (long_name='risk aversion')
           beta  (long_name='discount factor')
           d     (long_name='depreciation')
           alpha (long_name='capital share')
           phi   (long_name='cost of moving capital')
           rho   (long_name='persistence');

gamma = 2; beta = 0.96; d = 0.08; alpha = 0.33; phi = 1; rho = 0.9;
together = 0.25;   // the correlation of the first two shocks

model;
@#for j in countries
  # g_@{j} = k_@{j}/k_@{j}(-1) - 1;
  # next_@{j} = k_@{j}(+1)/k_@{j} - 1;
  [name='Euler equation, @{j}']
  1 + phi*g_@{j} = beta*(c(+1)/c)^-gamma
    *(alpha*y_@{j}(+1)/k_@{j} + 1 - d + phi*next_@{j}*(1 + next_@{j}/2));
  y_@{j} = exp(z_@{j})*k_@{j}(-1)^alpha;
  z_@{j} = rho*z_@{j}(-1) + e_@{j};
@#endfor
  [name='world resources']
  @{length(countries)}*c =
@#for j in countries
    + y_@{j} - k_@{j} + (1 - d - phi/2*g_@{j}^2)*k_@{j}(-1)
@#endfor
  ;
end;

steady_state_model;
  k = (alpha/(1/beta - 1 + d))^(1/(1 - alpha));
  c = k^alpha - d*k;
@#for j in countries
  k_@{j} = k;
  y_@{j} = k^alpha;
@#endfor
end;

shocks;
@#for j in countries
  var e_@{j}; stderr 0.03;
@#endfor
  corr e_@{countries[1]}, e_@{countries[2]} = together;
end;

stoch_simul(order=1, irf=30) y_home y_abroad k_home k_abroad c;
