"""Small files of our own, and short ways to solve them."""

import engine

BASE = """var c k z;
varexo e;
parameters gam del alp mu rho;
gam = 1; del = 0.95; alp = 0.33; mu = 0.9; rho = 0.95;
model;
c^(-gam) = del*c(+1)^(-gam)*(alp*exp(z(+1))*k^(alp-1) + mu);
c + k - mu*k(-1) = exp(z)*k(-1)^alp;
z = rho*z(-1) + e;
end;
initval;
c = 1; k = 3;
end;
shocks;
var e; stderr 0.1;
end;
stoch_simul(order=1);
"""
INITVAL = "initval;\nc = 1; k = 3;\nend;\n"
DECLARED = "steady_state_model;\nk = (alp/(1/del - mu))^(1/(1-alp));\nc = k^alp - (1-mu)*k;\nend;\n"


def base(*changes):
    """The annual growth model, with each pair (old, new) replaced."""
    text = BASE
    for old, new in zip(changes[::2], changes[1::2], strict=True):
        assert old in text, old
        text = text.replace(old, new)
    return text


def small(equations, before="", after="shocks; var e = 1; end;", var="x", varexo="e"):
    return f"var {var};\nvarexo {varexo};\n{before}\nmodel;\n{equations}\nend;\n{after}"


def solved(text, method=None):
    return engine.solve(engine.parse_mod(text), method or engine.Perturbation())


def response(text, shock=None, periods=6):
    return engine.impulse_response(solved(text), periods, shock, units="level")
