//! Set-up and chores for working on cairn.

fn main() {}
