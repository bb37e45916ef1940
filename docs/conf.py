import rmst_factorial

project = "rmst_factorial"
author = "the rmst_factorial developers"
copyright = f"2026, {author}"
release = rmst_factorial.__version__

extensions = ["myst_parser", "sphinx.ext.autodoc", "numpydoc"]
html_theme = "furo"
myst_enable_extensions = ["dollarmath"]
myst_heading_anchors = 3

add_module_names = False
default_role = "literal"
autodoc_default_options = {
    "members": True,
    "inherited-members": "object,BaseException,Summary",
    "member-order": "bysource",
}
autodoc_typehints = "none"
numpydoc_show_class_members = False
