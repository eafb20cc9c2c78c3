"""Dynare's keywords: those that are read, those that are skipped, and those that are refused."""


def words(text: str) -> frozenset[str]:
    return frozenset(text.split())


def reasons(groups: dict[str, str]) -> dict[str, str]:
    return {word: what for what, words in groups.items() for word in words.split()}


DECLARATIONS = words("var varexo varexo_det parameters predetermined_variables model_local_variable")
ON_THE_FLY = reasons({"var": "e endogenous", "varexo": "x exogenous", "parameters": "p parameter"})
BLOCKS = words("model steady_state_model initval endval histval shocks occbin_constraints")
#: The model is the file as it stands at the first of these.
LAST = words("stoch_simul estimation")
#: Each of these works on the steady state.
STEADY_COMMANDS = words("steady check resid")
#: These prepare a foreseen path, and those find it. Reading stops there, unless a `stoch_simul` follows.
SETUPS = words("perfect_foresight_setup occbin_setup simul")
SOLVERS = words("perfect_foresight_solver occbin_solver simul")
#: With `estimated_params`, these leave the parameters at estimates or at draws from the priors.
MOVE_PARAMETERS = words("method_of_moments identification dynare_sensitivity sensitivity")

#: These print, draw or serve estimation, so they leave the model and its solution alone.
SKIPPED_BLOCKS = words("""
    estimated_params estimated_params_init estimated_params_bounds estimated_params_remove
    observation_trends deterministic_trends optim_weights conditional_forecast_paths shock_groups
    moment_calibration irf_calibration svar_identification matched_moments matched_irfs
    matched_irfs_weights filter_initial_state epilogue generate_irfs init2shocks
    heteroskedastic_shocks""")
SKIPPED = MOVE_PARAMETERS | words("""
    varobs varexobs model_info model_diagnostics occbin_graph occbin_write_regimes
    extended_path forecast rplot dynatype dynasave
    calib_smoother shock_decomposition realtime_shock_decomposition
    plot_shock_decomposition initial_condition_decomposition squeeze_shock_decomposition
    conditional_forecast plot_conditional_forecast model_comparison
    save_params_and_steady_state unit_root_vars dsample bvar_density bvar_forecast bvar_irf sbvar
    prior_function posterior_function compilation_setup set_time
    write_latex_dynamic_model write_latex_static_model write_latex_original_model
    write_latex_steady_state_model print_bytecode_dynamic_model print_bytecode_static_model""")

REFUSED = reasons(
    {
        "optimal policy": """planner_objective ramsey_model ramsey_policy ramsey_constraints
            discretionary_policy evaluate_planner_objective osr osr_params osr_params_bounds""",
        "a path that is read or scaled": "mshocks initval_file histval_file smoother2histval",
        "news that comes in stages": """perfect_foresight_with_expectation_errors_setup
            perfect_foresight_with_expectation_errors_solver""",
        "trend variables": "trend_var log_trend_var",
        "a function in another file": "external_function",
        "MATLAB that may set parameters": "verbatim",
        "parameters set from elsewhere": "load_params_and_steady_state homotopy_setup",
        "a change to earlier statements": "change_type model_remove model_replace var_remove",
        "a covariance matrix outside the shocks block": "sigma_e",
        "an auxiliary forecasting model": """var_model trend_component_model var_expectation_model
            pac_model pac_target_info""",
        "Markov switching": "markov_switching ms_estimation",
        "heterogeneous agents": "heterogeneity_dimension",
    }
)
REFUSED_FUNCTIONS = reasons(
    {
        "an expectation formed at another date": "expectation",
        "an auxiliary forecasting model": "var_expectation pac_expectation pac_target_nonstationary adl",
    }
)
READ = DECLARATIONS | BLOCKS | STEADY_COMMANDS | SETUPS | SOLVERS | words("stoch_simul model_options periods")
KEYWORDS = READ | LAST | SKIPPED_BLOCKS | SKIPPED | frozenset(REFUSED)
