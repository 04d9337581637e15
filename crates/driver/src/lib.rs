//! One toolchain for the languages that people learn compilers, semantics and verification with.
