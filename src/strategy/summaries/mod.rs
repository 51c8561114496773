//! Finding summaries, and with them a restriction that terminates.
