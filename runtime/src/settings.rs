//! What a run takes from its surroundings.

use std::{env, fs};

use crate::pages::physical_memory;

#[derive(Clone, Debug)]
pub struct Settings {
    /// The program's name, then its arguments.
    pub arguments: Vec<String>,
    /// Collect at every allocation, to flush out references that the collector was not told of.
    pub stress: bool,
    /// The most bytes of live data.
    pub max_heap: u64,
}

impl Settings {
    pub fn new(arguments: Vec<String>) -> Settings {
        Settings { arguments, stress: false, max_heap: default_max_heap() }
    }

    /// Reads `CAIRN_GC_STRESS` and `CAIRN_MAX_HEAP`, or says what is wrong with them.
    pub fn from_environment(arguments: Vec<String>) -> Result<Settings, String> {
        let mut settings = Settings::new(arguments);
        settings.stress =
            env::var_os("CAIRN_GC_STRESS").is_some_and(|value| value != "0" && !value.is_empty());
        if let Some(text) = env::var_os("CAIRN_MAX_HEAP").filter(|text| !text.is_empty()) {
            settings.max_heap = text.to_str().and_then(parse_size).ok_or_else(|| {
                format!("CAIRN_MAX_HEAP is {text:?}, which is not a size such as 500K, 64M or 2G")
            })?;
        }
        Ok(settings)
    }
}

/// 4 GiB, or a third of the memory if that is less, since a collection copies what is live.
fn default_max_heap() -> u64 {
    let container = ["/sys/fs/cgroup/memory.max", "/sys/fs/cgroup/memory/memory.limit_in_bytes"]
        .iter()
        .find_map(|path| fs::read_to_string(path).ok()?.trim().parse().ok());
    (physical_memory().min(container.unwrap_or(u64::MAX)) / 3).min(4 << 30)
}

/// Bytes, from a number with a binary unit.
pub fn parse_size(text: &str) -> Option<u64> {
    let (digits, unit) = text.split_at(text.find(|c: char| !c.is_ascii_digit()).unwrap_or(text.len()));
    let shift = match unit.trim().to_ascii_uppercase().as_str() {
        "" | "B" => 0,
        "K" | "KB" | "KIB" => 10,
        "M" | "MB" | "MIB" => 20,
        "G" | "GB" | "GIB" => 30,
        _ => return None,
    };
    digits.parse::<u64>().ok()?.checked_mul(1 << shift).filter(|&bytes| bytes > 0)
}

#[cfg(test)]
mod tests {
    use super::parse_size;

    #[test]
    fn sizes_take_binary_units() {
        assert_eq!(["12", "2k", "64M", "1 GiB"].map(parse_size), [12, 2048, 64 << 20, 1 << 30].map(Some));
        assert_eq!(["", "0", "M", "-1", "1.5G", "99999999999999G"].map(parse_size), [None; 6]);
    }
}
