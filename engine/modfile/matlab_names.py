"""The functions of MATLAB, Octave and Dynare that cannot change a model. Any other name might."""

from engine.modfile.vocabulary import words

#: These may take words without brackets, as in `close all`.
COMMANDS = words("""
    clear clearvars clc clf close cla format figure hold grid box tic toc pause drawnow more shg who whos
    warning diary beep legend axis colorbar colormap pwd addpath rmpath pkg save delete mkdir print echo disp
    display title xlabel ylabel rng global orient zoom graphics_toolkit""")
DYNARE = words("""
    M_ oo_ options_ estim_params_ bayestopt_ ys0_ ex0_ dynare_version set_dynare_seed get_param_by_name
    get_shock_stderr_by_name get_mean get_irf write_latex_definitions write_latex_parameter_table
    write_latex_prior_table collect_latex_files generate_trace_plots skipline dyntable dyn_latex_table
    isoctave dates dseries send_endogenous_variables_to_workspace send_exogenous_variables_to_workspace""")
TEXT = words("""
    fprintf printf puts sprintf fopen fclose fflush stdout error assert num2str int2str mat2str
    str2double string char cellstr strcat strvcat strjoin strsplit strtrim strrep strcmp strcmpi strncmp
    strmatch strfind contains startsWith endsWith regexp regexprep upper lower blanks deblank newline
    fullfile filesep mfilename table array2table cell2table struct2table writetable writematrix csvwrite
    xlswrite date datestr datetime now clock cputime etime version""")
PLOTS = words("""
    plot plot3 subplot tiledlayout nexttile bar barh area fill scatter stairs stem hist histogram surf mesh
    contour semilogx semilogy loglog line xline yline text annotation sgtitle zlabel xlim ylim xticks yticks
    xticklabels yticklabels gca gcf groot set get saveas savefig exportgraphics""")
ARRAYS = words("""
    zeros ones eye cell struct linspace logspace meshgrid ndgrid repmat reshape squeeze permute transpose
    cat horzcat vertcat size length numel ndims rows columns find sort unique setdiff union intersect
    ismember isempty isequal isfield isnan isinf isfinite isreal ischar isnumeric exist any all not and or
    xor fieldnames num2cell cell2mat cellfun arrayfun double logical full sparse flip fliplr flipud deal
    diag tril triu kron end ans true false pi eps Inf inf NaN nan realmax realmin""")
MATHEMATICS = words("""
    exp expm1 log log1p log2 log10 sqrt nthroot power abs sign real imag floor ceil round fix mod rem min max
    sum cumsum prod cumprod diff mean median std var cov corr corrcoef quantile prctile sin cos tan asin acos
    atan sinh cosh tanh asinh acosh atanh erf erfc erfinv gamma gammaln factorial nchoosek normcdf normpdf
    norminv logncdf lognpdf logninv rand randn randi normrnd inv pinv det rank trace norm eig chol svd dot
    roots polyval polyfit interp1 filter trapz integral fzero fsolve fminsearch fminbnd optimset
    optimoptions""")
HARMLESS = COMMANDS | DYNARE | TEXT | PLOTS | ARRAYS | MATHEMATICS
