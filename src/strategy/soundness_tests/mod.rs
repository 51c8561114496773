//! Seeded tests that nothing false is proved and nothing true refuted.
