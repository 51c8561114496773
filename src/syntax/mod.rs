//! Readers and printers, one module for each format.
