//! The settings and the console that a process takes from the system.

use std::env;
use std::io::{self, IsTerminal};

use crate::{Buffering, Console, Settings, os, parse_size};

impl Settings {
    /// Reads `CAIRN_GC_STRESS` and `CAIRN_MAX_HEAP`, or says what is wrong with them.
    pub fn from_environment(arguments: Vec<String>) -> Result<Settings, String> {
        let max_heap = match env::var_os("CAIRN_MAX_HEAP").filter(|text| !text.is_empty()) {
            Some(text) => text.to_str().and_then(parse_size).ok_or_else(|| {
                format!("CAIRN_MAX_HEAP is {text:?}, which is not a size such as 500K, 64M or 2G")
            })?,
            None => default_max_heap(),
        };
        let stress = env::var_os("CAIRN_GC_STRESS").is_some_and(|value| value != "0" && !value.is_empty());
        Ok(Settings { stress, ..Settings::new(arguments, max_heap) })
    }
}

/// 4 GiB, or a third of the memory if that is less, since a collection copies what is live.
fn default_max_heap() -> u64 {
    (os::physical_memory() / 3).min(4 << 30)
}

impl Console<'_> {
    /// On the process's standard streams.
    pub fn standard() -> Self {
        let buffering = if io::stdout().is_terminal() { Buffering::None } else { Buffering::Blocks };
        Console::new(os::standard_input(), io::stdout()).with_buffering(buffering)
    }
}
