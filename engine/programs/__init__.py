"""Dynamic programs that users write, and models that hold populations of them.

`notation` records a program's equations, and `layout`, `euler` and `bellman` turn them into a backward
step. `plans` repeats that step until it settles, and `forward` moves the agents who follow those plans.
For a model with populations, `equilibrium` clears the markets, `jacobians` and `sequences` give the linear
responses, and `paths` the nonlinear ones.

These words have one meaning throughout:

    carried    a quantity of which yesterday takes an expectation: a value, or a marginal utility
    forecast   that expectation, by today's chains and by the point of the grid that is chosen
    pin        a state that is set for tomorrow, as b is in v.V(+1, b=0)
    status     which value an agent has, such as V with access to credit and X without it
    route      one way through a period: a status, the options taken, and the status that follows
    feed       a program's parameter that the model sets, such as the interest rate
    doomed     of a state, that no plan from it is feasible
    to jump    of choices, that all agents at a state switch at once, so that their means are not smooth
"""
