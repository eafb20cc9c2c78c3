"""PEA's compiled loops: the map S by quadrature, the derivatives of both maps, and damped steps."""

import numpy as np

from engine.arrays import Array, Flags, Integers
from engine.kernels.compiling import inline, kernel
from engine.kernels.elementary import log
from engine.kernels.instructions import Bytecode, registers, run_many
from engine.kernels.polynomials import Packed, basis_slopes, fill_terms, whiten
from engine.kernels.simulation import apply_rule, first_fault

#: The bytecode for today's variables and for phi, the model's constants, and what must stay positive.
Equations = tuple[Bytecode, Bytecode, Array, Flags]
#: `Family`'s scaled, regressors, ends, exponential and units.
Regression = tuple[Array, Array, Integers, Flags, Array]
#: The basis, the fitted states, and the basis at those states.
Fitted = tuple[Packed, Array, Array]
#: For each node, tomorrow's exogenous states as they are and as the basis takes them; for each state, the
#: row of today's frame that it is inherited from, or -1; and each node's probability at each fitted state.
Future = tuple[Array, Integers, Array]
#: The registers for today and for tomorrow, the mean of phi, and room for tomorrow's states and terms.
Workspace = tuple[Array, Array, Array, Array, Array, Array]


@kernel
def mean_outcomes(
    equations: Equations, regression: Regression, fitted: Fitted, future: Future, beta: Array
) -> tuple[Array, Array]:
    """Today's frame and the mean of phi at each fitted state, if agents believe beta."""
    work = _workspace(equations, regression, fitted)
    return _simulate(equations, regression, fitted, future, work, beta), work[2]


@kernel
def damped_steps(
    equations: Equations,
    regression: Regression,
    fitted: Fitted,
    future: Future,
    beta: Array,
    residual: Array,
    damping: float,
    steps: int,
) -> tuple[Array, Array, Array, Array]:
    """For each step beta, S(beta) - beta and its length; then the last beta that was tried.

    The steps end early, before the first beta at which S is undefined.
    """
    _, regressors, ends, exponential, units = regression
    work, beta = _workspace(equations, regression, fitted), beta.copy()
    betas, residuals, distances = np.empty((steps, len(beta))), np.empty((steps, len(beta))), np.zeros(steps)
    for step in range(steps):
        for j in range(len(beta)):
            beta[j] += damping * residual[j]
        frames = _simulate(equations, regression, fitted, future, work, beta)
        residual = regress(regressors, ends, exponential, units, work[2])
        for j in range(len(beta)):
            residual[j] -= beta[j]
            betas[step, j], residuals[step, j] = beta[j], residual[j]
            distances[step] += residual[j] ** 2
        distances[step] = np.sqrt(distances[step])
        if first_fault(frames, equations[3])[0] >= 0 or not np.isfinite(distances[step]):
            return betas[:step], residuals[:step], distances[:step], beta
    return betas, residuals, distances, beta


@kernel
def _workspace(equations: Equations, regression: Regression, fitted: Fitted) -> Workspace:
    (today, ahead, constants, _), (_, states, terms) = equations, fitted
    count = states.shape[1]
    now, later = registers(today, constants, count), registers(ahead, constants, count)
    for i in range(len(states)):
        _copy(states, i, now, i)
    phi = np.empty((len(regression[4]), count))
    return now, later, phi, np.empty(states.shape), np.empty(states.shape), np.empty(terms.shape)


@kernel
def _simulate(
    equations: Equations, regression: Regression, fitted: Fitted, future: Future, work: Workspace, beta: Array
) -> Array:
    """Returns today's frames, and leaves the mean of phi in the workspace."""
    (today, ahead, _, guarded), (scaled, _, ends, exponential, _) = equations, regression
    (basis, states, terms), (now, later, phi, t, z, terms_later) = fitted, work
    (size, count), rows, probabilities = states.shape, len(guarded), future[2]

    # Act on the beliefs today.
    weights = weigh(scaled, ends, beta)
    apply_rule(weights, exponential, terms, now, size)
    run_many(today.code, today.table, now, count)
    for i in range(rows):
        _copy(now, today.results[i], later, i)

    # Act on them tomorrow, at each node of the shocks, and take the mean of phi.
    _inherit_states(basis[0], future[1], later, rows, t)
    run_many(ahead.setup, ahead.table, later, count)  # what is the same at every node
    phi.fill(0.0)
    for node in range(len(probabilities)):
        _arrive_at_node(basis, future, node, later, rows, t, z, terms_later)
        apply_rule(weights, exponential, terms_later, later, rows + size)
        run_many(ahead.code, ahead.table, later, count)
        for e in range(len(phi)):
            _add_product(phi, e, probabilities, node, later, ahead.results[e])
    return later[:rows]


@kernel
def _inherit_states(logs: Flags, sources: Integers, later: Array, rows: int, t: Array) -> None:
    """The first `rows` registers hold today's frame. Put the states that it leaves behind after them."""
    for i in range(len(sources)):
        source = sources[i]
        for n in range(t.shape[1] if source >= 0 else 0):
            later[rows + i, n] = x = later[source, n]
            t[i, n] = log(x) if logs[i] else x


@kernel
def _arrive_at_node(
    basis: Packed, future: Future, node: int, later: Array, rows: int, t: Array, z: Array, terms: Array
) -> None:
    """Add tomorrow's exogenous states to the inherited ones, and fill in the `terms` of the basis there."""
    (_, center, scale, parents, factors), (tomorrow, sources, _) = basis, future
    for i in range(len(sources)):
        for n in range(t.shape[1] if sources[i] < 0 else 0):
            later[rows + i, n], t[i, n] = tomorrow[node, 0, i, n], tomorrow[node, 1, i, n]
    whiten(center, scale, t, z)
    fill_terms(parents, factors, z, terms, t.shape[1])


@kernel
def outcome_slopes(
    equations: Equations, regression: Regression, fitted: Fitted, future: Future, beta: Array, frames: Array
) -> tuple[Array, Array]:
    """How the mean of phi responds to beliefs. The bytecode in `equations` is the derivatives'.

    Beliefs enter at several dates: tomorrow at each node, and lastly today. For each, this returns the
    slope by each polynomial's value (dates, phi times psi, states) and the basis (dates, terms, states).
    """
    (today, ahead, _, _), (scaled, _, ends, exponential, _) = equations, regression
    (basis, states, terms), (_, sources, probabilities) = fitted, future
    now, later, by_state, t, z, _ = _workspace(equations, regression, fitted)
    (size, count), rows, many, nodes = states.shape, len(frames), len(exponential), len(probabilities)
    slopes, bases = np.zeros((nodes + 1, many * many, count)), np.empty((nodes + 1, len(terms), count))
    by_frame, x = np.zeros((many * rows, count)), later[rows : rows + size]
    weights = weigh(scaled, ends, beta)

    for i in range(rows):
        _copy(frames, i, later, i)
    _inherit_states(basis[0], sources, later, rows, t)
    for node in range(nodes):
        by_psi, terms_later = slopes[node], bases[node]
        _arrive_at_node(basis, future, node, later, rows, t, z, terms_later)
        apply_rule(weights, exponential, terms_later, later, rows + size)
        run_many(ahead.code, ahead.table, later, count)
        results, width = ahead.results, rows + size + many
        for e in range(many):
            for i in range(rows):
                _add_product(by_frame, e * rows + i, probabilities, node, later, results[e * width + i])
            for u in range(many):
                result = results[e * width + rows + size + u]
                _add_product(by_psi, e * many + u, probabilities, node, later, result)
        _through_exp(by_psi, exponential, later, rows + size)

        # Today's choices also reach phi through the states that they leave behind.
        for i in range(size):
            if sources[i] < 0:
                continue
            np.dot(weights, basis_slopes(basis, x, terms_later, i), by_state)
            for e in range(many):
                source = e * rows + sources[i]
                _add_product(by_frame, source, probabilities, node, later, results[e * width + rows + i])
                for u in range(many):
                    _add_product(by_frame, source, by_psi, e * many + u, by_state, u)

    by_psi, terms_now = slopes[nodes], bases[nodes]
    for j in range(len(terms)):
        _copy(terms, j, terms_now, j)
    apply_rule(weights, exponential, terms, now, size)
    run_many(today.code, today.table, now, count)
    for e in range(many):
        for u in range(many):
            for i in range(rows):
                result = today.results[i * (size + many) + size + u]
                _add_product(by_psi, e * many + u, by_frame, e * rows + i, now, result)
    _through_exp(by_psi, exponential, now, size)
    return slopes, bases


@kernel
def refit_slopes(regression: Regression, phi: Array, slopes: Array, bases: Array) -> Array:
    """The derivative of S(beta) - beta: what `regress` makes of `outcome_slopes`."""
    scaled, regressors, ends, exponential, units = regression
    (many, count), size, width = phi.shape, len(scaled), bases.shape[1]
    jacobian, total, by_index = np.empty((size, size)), np.empty((width, count)), np.empty((1, count))
    for e in range(many):
        for u in range(many):
            total.fill(0.0)
            for date in range(len(bases)):
                terms, matters = bases[date], False  # in a large model most pairs do not interact tomorrow
                for n in range(count):
                    size_of_phi = phi[e, n] if exponential[e] else units[e]
                    by_index[0, n] = slopes[date, e * many + u, n] / (count * size_of_phi)
                    matters |= by_index[0, n] != 0
                for j in range(width if matters else 0):
                    _add_product(total, j, by_index, 0, terms, j)
            by_weight = np.dot(regressors[ends[e] : ends[e + 1]], total.T)
            block = np.dot(by_weight, scaled[ends[u] : ends[u + 1]].T)
            for i in range(len(block)):
                for j in range(block.shape[1]):
                    jacobian[ends[e] + i, ends[u] + j] = block[i, j] - (e == u and i == j)
    return jacobian


@kernel
def lasting_effects(
    weighted: Array,
    today: Array,
    tomorrow: Array,
    shifts: Array,
    unexplained: Array,
    motion: Array,
    first: int,
    paths: int,
) -> Array:
    """How each moment of a regression on a simulation responds to each index at each date.

    From date `first` on, the moments add up the `weighted` regressors times the errors. `today` and
    `tomorrow` are the errors' slopes and `motion` is the states', all as in `Links`; `shifts` are the
    regressors' slopes by the moved states. The result is (indices, moments, dates).
    """
    (count, fitted), moved, causes = weighted.shape, len(motion), len(today)
    indices, dates = causes - moved, first + fitted + paths
    effects = np.zeros((causes, count, dates))
    for j in range(count):
        regressor = weighted[j]
        for cause in range(causes):
            now, later = effects[cause, j, first:], effects[cause, j, first + paths :]
            for n in range(fitted):
                now[n] = regressor[n] * today[cause, n]
            for n in range(fitted):
                later[n] += regressor[n] * tomorrow[cause, n]
            for n in range(fitted if cause >= indices else 0):
                now[n] += shifts[cause - indices, j, n] * unexplained[n]

    # Backwards in time, a state takes on the effects of the states that it leads to. Then each index does.
    for date in range(dates - paths):
        t = np.uint64(dates - paths - 1 - date)
        for k in range(moved):
            for i in range(moved):
                slope = motion[k, indices + i, t]
                for j in range(count):
                    effects[indices + i, j, t] += slope * effects[indices + k, j, t + np.uint64(paths)]
    for u in range(indices):
        for k in range(moved):
            for j in range(count):
                now, later = effects[u, j], effects[indices + k, j, paths:]
                for n in range(dates - paths):
                    now[n] += motion[k, u, n] * later[n]
    return effects[:indices]


@kernel
def _through_exp(slopes: Array, exponential: Flags, r: Array, first: int) -> None:
    """From slopes by psi, which is in the registers from `first` on, to slopes by its polynomial."""
    for row in range(len(slopes)):
        u = row % len(exponential)
        for n in range(slopes.shape[1] if exponential[u] else 0):
            slopes[row, n] *= r[first + u, n]


@kernel
def _add_product(total: Array, row: int, a: Array, i: int, b: Array, j: int) -> None:
    for n in range(total.shape[1]):
        total[row, n] += a[i, n] * b[j, n]


@inline
def _copy(source: Array, row: int, target: Array, to: int) -> None:
    for n in range(source.shape[1]):
        target[to, n] = source[row, n]


@kernel
def weigh(scaled: Array, ends: Integers, beta: Array) -> Array:
    """`Family.weights`: each expectation's weight on each term of the basis."""
    weights = np.zeros((len(ends) - 1, scaled.shape[1]))
    for e in range(len(weights)):
        for i in range(ends[e], ends[e + 1]):
            for j in range(scaled.shape[1]):
                weights[e, j] += beta[i] * scaled[i, j]
    return weights


@kernel
def regress(regressors: Array, ends: Integers, exponential: Flags, units: Array, psi: Array) -> Array:
    """`Family.fit`. The regressors are orthonormal, so each coefficient is a mean of products."""
    count = psi.shape[1]
    beta, index = np.empty(len(regressors)), np.empty(count)
    for e in range(len(psi)):
        for n in range(count):
            index[n] = (log(psi[e, n]) if exponential[e] else psi[e, n] / units[e]) / count
        np.dot(regressors[ends[e] : ends[e + 1]], index, beta[ends[e] : ends[e + 1]])
    return beta
