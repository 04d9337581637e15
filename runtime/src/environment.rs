//! The settings and the console that a process takes from the system.

use std::env;
use std::io::{self, IsTerminal};

use crate::{Buffering, Console, Limits, Settings, os, parse_size};

impl Settings {
    /// Reads `CAIRN_GC_STRESS`, `CAIRN_MAX_HEAP` and `CAIRN_MAX_STACK`, or says what is wrong with them.
    pub fn from_environment(arguments: Vec<String>) -> Result<Settings, String> {
        let memory = os::physical_memory();
        // A collection copies what is live, so the heap needs over twice its limit. The stack gets what is left.
        let mut limits = Limits::new(size_in("CAIRN_MAX_HEAP")?.unwrap_or((memory / 3).min(4 << 30)));
        limits.max_stack = size_in("CAIRN_MAX_STACK")?.unwrap_or(limits.max_stack.min(memory / 6));
        let stress = env::var_os("CAIRN_GC_STRESS").is_some_and(|value| value != "0" && !value.is_empty());
        Ok(Settings { arguments, stress, limits })
    }
}

fn size_in(variable: &str) -> Result<Option<u64>, String> {
    let Some(text) = env::var_os(variable).filter(|text| !text.is_empty()) else { return Ok(None) };
    let wrong = || format!("{variable} is {text:?}, which is not a size such as 500K, 64M or 2G");
    text.to_str().and_then(parse_size).map(Some).ok_or_else(wrong)
}

impl Console<'_> {
    /// On the process's standard streams.
    pub fn standard() -> Self {
        let buffering = if io::stdout().is_terminal() { Buffering::None } else { Buffering::Blocks };
        Console::new(os::standard_input(), io::stdout()).with_buffering(buffering)
    }
}
