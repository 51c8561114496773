//! The one command language of the TUI, the REPL and scripts.
