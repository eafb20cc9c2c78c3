"""The options of Dynare's commands. Each is honoured, or known to leave the answer alone, or refused."""

from __future__ import annotations

import re
from collections.abc import Mapping

from engine.modfile.errors import ModFileError, did_you_mean, excerpt, unsupported
from engine.modfile.vocabulary import reasons, words

#: What is printed and drawn, and which statistics are added.
DISPLAY = words("""
    print noprint graph nograph nodisplay graph_format tex nocorr nodecomposition nofunctions nomoments
    nomodelsummary irf_plot_threshold dr_display_tol ar contemporaneous_correlation spectral_density
    conditional_variance_decomposition""")
#: How Dynare goes about a computation whose answer is the same whichever way it goes.
STEADY_STATE = words("""
    maxit tolf tolx solve_algo markowitz fsolve_options homotopy_mode homotopy_steps homotopy_force_continue
    qz_zero_threshold""")
PERTURBATION = words("""
    solve_algo dr dr_algo simul_algo aim_solver k_order_solver qz_zero_threshold sylvester
    sylvester_fixed_point_tol dr_cycle_reduction_tol dr_cycle_reduction_maxiter dr_logarithmic_reduction_tol
    dr_logarithmic_reduction_maxiter""")
SAMPLING = words("""
    periods drop replic simul simul_replic simul_seed hp_ngrid filtered_theoretical_moments_grid""")
FORESIGHT = words("""
    maxit tolf tolx print noprint solve_algo stack_solve_algo robust_lin_solve markowitz
    minimal_solving_periods endogenous_terminal_period no_homotopy homotopy_initial_step_size
    homotopy_min_step_size homotopy_step_size_increase_success_count homotopy_linearization_fallback
    homotopy_marginal_linearization_fallback homotopy_exclude_varexo steady_solve_algo steady_tolf
    steady_tolx steady_maxit steady_markowitz""")
REGIMES = words("""
    simul_maxit simul_check_ahead_periods simul_max_check_ahead_periods simul_reset_check_ahead_periods
    simul_curb_retrench simul_periodic_solution simul_debug""")
FILTERING = words("""
    likelihood_periods likelihood_maxit likelihood_curb_retrench likelihood_check_ahead_periods
    likelihood_max_check_ahead_periods likelihood_periodic_solution likelihood_max_kalman_iterations
    likelihood_inversion_filter likelihood_piecewise_kalman_filter smoother_periods smoother_maxit
    smoother_curb_retrench smoother_check_ahead_periods smoother_max_check_ahead_periods
    smoother_periodic_solution smoother_inversion_filter smoother_piecewise_kalman_filter smoother_debug
    filter_use_relaxation""")
COMPILING = words("""
    use_dll block bytecode cutoff mfs static_mfs no_static parallel_local_files balanced_growth_test_tol""")

#: Filters that the engine does not have. They change only the moments, which the page then refuses.
OTHER_FILTERS = words("bandpass_filter one_sided_hp_filter")
#: By command, the options that have their effect here.
HONOURED = {
    "stoch_simul": words("order irf irf_shocks hp_filter loglinear relative_irf pruning"),
    "shocks": words("overwrite surprise"),
    "perfect_foresight_setup": words("periods endval_steady"),
    "perfect_foresight_solver": words("lmmcp"),
    "simul": words("periods endval_steady lmmcp"),
    **dict.fromkeys(("model", "model_options"), words("linear differentiate_forward_vars")),
    **dict.fromkeys(("steady", "check"), words("nocheck")),
    **dict.fromkeys(("occbin_setup", "occbin_solver"), words("simul_periods")),
}
#: By command, the options that leave the answer alone.
HARMLESS = {
    "stoch_simul": DISPLAY | PERTURBATION | SAMPLING | OTHER_FILTERS,
    "resid": words("non_zero"),
    "occbin_setup": REGIMES | FILTERING,
    "occbin_solver": REGIMES,
    **dict.fromkeys(("model", "model_options"), COMPILING),
    **dict.fromkeys(("steady", "check"), STEADY_STATE),
    **dict.fromkeys(("initval", "endval", "histval"), words("all_values_required")),
    **dict.fromkeys(("perfect_foresight_solver", "simul"), FORESIGHT),
}
REFUSED = reasons(
    {
        "trend variables": "deflator log_deflator",
        "an expansion in the logs of some variables": "log",
        "agents who do not see every variable": "partial_information",
        "another boundary between stable and unstable roots": "qz_criterium",
        "another kind of impulse response": """analytical_girf emas_girf irf_in_percent stderr_multiples
            diagonal_only""",
        "news that comes in stages": "learnt_in",
        "a path that is read from another file": "datafile",
        "an approximation of the path": "linear_approximation homotopy_max_completion_share",
        "a choice among the equations": "exclude_eqs include_eqs",
    }
)
WAYS_OUT = {
    "log": "Declare the log as the variable, and write exp(ly) for y in the equations.",
    "linear_approximation": "Take it out, and use transition(model, kind='linear').",
}
#: The settings of solve_algo that keep the bounds of `mcp` tags.
COMPLEMENTARITY_SOLVERS = ("10", "11")

#: The fields of MATLAB's `options_` that leave the answer alone, in lower case.
HARMLESS_FIELDS = (DISPLAY | PERTURBATION | STEADY_STATE | FORESIGHT | SAMPLING) - {"periods"} | words("""
    solve_tolf solve_tolx dynatol maxit_ steady verbosity debug console_mode threads pruning plot_priors
    plot_shock_decomp no_graph figures nointeractive spectraldensity maxnumberofbytes""")
#: How the names of the fields begin that serve only estimation.
ESTIMATION_FIELDS = tuple(
    words("mh_ mode_ prior_ posterior_ kalman_ lyapunov_ lik_init diffuse_filter riccati_")
)
#: The same, of the options that a file's first line can hand to Dynare itself.
HARMLESS_ON_FIRST_LINE = words("""
    noclearall onlyclearglobals debug notmpterms savemacro onlymacro linemacro nolinemacro noemptylinemacro
    onlymodel nolog output language params_derivs_order nowarn notime transform_unary_ops json jsonstdout
    onlyjson jsonderivsimple warn_uninit console nograph nointeractive nopathchange nopreprocessoroutput
    mexext matlabroot parallel conffile parallel_follower_open_mode parallel_slave_open_mode parallel_test
    parallel_use_psexec nostrict fast minimal_workspace compute_xrefs stochastic use_dll nocommutativity""")
FIRST_LINE = re.compile(r"\s*//\s*--\+\s*options:(.*?)\+--")

NUMBER = r"(\d+\.?\d*|\.\d+)([eE][-+]?\d+)?"
#: For an option of `stoch_simul` that is honoured: a pattern for its setting, and the same in words.
SETTINGS = {
    "order": ("[123]", "1, 2 or 3"),
    "irf": (r"\d{1,9}", "a whole number"),
    "hp_filter": (NUMBER, "a number"),
    **dict.fromkeys(("loglinear", "relative_irf"), ("", "given without a value")),
}


def passed_over(command: str, options: Mapping[str, str], line: int) -> list[str]:
    """The options that can be skipped, as typed. Raises for one that is neither harmless nor honoured."""
    honoured, harmless = HONOURED.get(command, frozenset()), HARMLESS.get(command, frozenset())
    skipped = []
    for name, setting in options.items():
        if name in harmless or (name, setting) == ("qz_criterium", "1.000001"):
            skipped.append(f"{name}={setting}" if setting else name)
        elif name not in honoured:
            raise _refusal(command, name, honoured | harmless, line)
        elif name in SETTINGS and not re.fullmatch(SETTINGS[name][0], setting):
            problem = f"the option {name} must be {SETTINGS[name][1]}, but it is `{excerpt(setting)}`."
            raise ModFileError(problem, line)
    return skipped


def keeps_bounds(options: Mapping[str, str]) -> bool:
    """Whether a perfect-foresight solver with these options heeds `mcp` tags."""
    by_number = (
        options.get("stack_solve_algo") == "7" and options.get("solve_algo") in COMPLEMENTARITY_SOLVERS
    )
    return "lmmcp" in options or by_number


def first_line_directives(text: str, line: int) -> list[str]:
    """The macro directives for `// --+ options: -Dx=1 -Ifolder +--`, if the text is such a line."""
    directives = []
    for option in re.findall(r"[^,\s]+", found[1]) if (found := FIRST_LINE.match(text)) else ():
        if option.startswith("-D"):
            directives.append(f"@#define {option[2:]}")
        elif option.startswith("-I"):
            directives.append(f'@#includepath "{option[2:].strip(chr(34))}"')
        elif (name := option.partition("=")[0]) not in HARMLESS_ON_FIRST_LINE:
            raise _refusal("dynare", name, HARMLESS_ON_FIRST_LINE, line)
    return directives


def _refusal(command: str, name: str, known: frozenset[str], line: int) -> ModFileError:
    if name in REFUSED:
        return unsupported(f"the option {name}", REFUSED[name], line, WAYS_OUT.get(name, ""))
    owners = [other for other, names in HONOURED.items() if name in names]
    advice = f" It belongs to {owners[0]}." if owners else did_you_mean(name, known)
    return ModFileError(f"{command} has no option {excerpt(name)}.{advice or ' Take it out.'}", line)
