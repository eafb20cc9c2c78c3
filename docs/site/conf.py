"""Sphinx's settings for the reading copy. docs/reading-copy.md has the command."""

import os
import sys
from pathlib import Path

HERE = Path(__file__).parent
ROOT = HERE.parents[1]
sys.path[:0] = [str(ROOT), str(HERE)]
os.environ["PYTHONPATH"] = os.pathsep.join(
    map(str, (ROOT, HERE))
)  # the lessons' kernels run this checkout too

project = html_title = "PEA Lab"
extensions = [
    "myst_nb",
    "sphinx.ext.autodoc",
    "sphinx.ext.viewcode",
    "sphinx-mathjax-offline",  # or each reader would fetch MathJax from another host
    "reading_copy",
]
root_doc = "README"
include_patterns = ["README.md", "docs/*.md", "docs/*.rst", "lessons/*.md", "lessons/*.ipynb"]
exclude_patterns = [".*", "build"]

myst_enable_extensions = ["dollarmath"]
myst_dmath_allow_space = False  # so that "$1 in $10,000" is no formula
myst_heading_anchors = 4

nb_execution_mode = "force"
nb_execution_in_temp = nb_execution_raise_on_error = nb_merge_streams = True
nb_execution_timeout = 600
# Beside its HTML, Panel sends messages that only JupyterLab's extension reads.
suppress_warnings = ["mystnb.unknown_mime_type"]

default_role = "code"
autodoc_typehints = "none"
autodoc_member_order = "bysource"
# These members are for the engine's own use, and are no help to a reader.
INTERNAL = """adjustable alternatives auxiliary check_start constants feasible_sample guarded lacks logs named
own_errors own_estimate own_simulation payoff_nodes positive positive_psi read recall refuse_chains remember
require_stationary require_steady_state sample spec state_nodes states_at_rest steady_point steady_slopes
structure system trace variable_rows layout"""
autodoc_default_options = {"members": True, "exclude-members": ",".join(INTERNAL.split())}

html_theme = "furo"
html_favicon = str(ROOT / "dashboard/static/icon.svg")
html_show_copyright = html_copy_source = False
templates_path = ["templates"]
html_additional_pages = {"index": "front.html"}
html_static_path = ["static"]
html_css_files = ["reading.css"]
html_show_search_summary = False  # it would fetch each page, which a browser refuses from a disk
