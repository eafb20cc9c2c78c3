// Growth, with its calibration in a file of its own. Écrit sous Windows.
close all; clc
var c $c$ (long_name='consumption') k z;
varexo e;
parameters gam del alp mu rho;
@#include "parts/calibration.inc"
fprintf('persistence: %g\n', rho)
model;
[name='Euler']
c^(-gam) = del*c(+1)^(-gam)*(alp*exp(z(+1))*k^(alp-1) + mu);
c + k - mu*k(-1) = exp(z)*k(-1)^alp;
z = rho*z(-1) + e;
end;
initval; c = 1; k = 3; end;
steady(maxit=100);
shocks; var e; stderr 0.1; end;
stoch_simul(order=1, irf=20, nograph) c k;

// ===== file: calibration.inc =====
gam = 1; del = 0.95; alp = 0.33; mu = 0.9;
rho = 0.95;
