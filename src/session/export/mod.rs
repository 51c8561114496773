//! A session as Markdown, LaTeX, a script or SMT-LIB.
