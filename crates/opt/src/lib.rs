//! The optimiser of cairn.
