//! The heap, collector, I/O and run-time errors of programs that cairn runs.
