// The growth model for Dynare, in logs and with no variable that it can do without.
var lc lk z;
varexo eps;
parameters gamma delta mu rho sigma alpha;
gamma = @{p_gamma};
delta = @{p_delta};
mu = @{p_mu};
rho = @{p_rho};
sigma = @{p_sigma};
alpha = @{p_alpha};

model;
1 = delta*exp(gamma*(lc - lc(+1)))*(alpha*exp(z(+1) + (alpha - 1)*lk) + mu);
exp(lc) + exp(lk) = exp(z + alpha*lk(-1)) + mu*exp(lk(-1));
z = rho*z(-1) + sigma*eps;
end;

steady_state_model;
z = 0;
lk = log(alpha/(1/delta - mu))/(1 - alpha);
lc = log(exp(alpha*lk) - (1 - mu)*exp(lk));
end;

shocks;
var eps = 1;
end;

options_.threads.k_order_perturbation = 1;
stoch_simul(order=3, irf=0, nomoments, nofunctions, noprint, nograph);

verbatim;
% The solve step alone, now that every file has been read: the steady state and the decision rule.
options_.order = 3;
seconds = zeros(1, 20);
for run = 1:numel(seconds)
  began = cputime;
  [dr, info] = resol(0, M_, options_, oo_);
  seconds(run) = cputime - began;
end
assert(info(1) == 0);
row = dr.inv_order_var(1);
rule = [min(seconds), dr.ys(2), dr.ys(1) + dr.ghs2(row)/2, dr.ghx(row, :) + dr.ghxss(row, :)/2, dr.ghxx(row, :)/2, dr.ghxxx(row, :)/6];
assert(dr.order_var(M_.nstatic + (1:M_.nspred))(:), [2; 3]);
save('-ascii', '-double', 'rule.txt', 'rule');
end;
