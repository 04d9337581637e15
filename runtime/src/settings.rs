//! What a run is given, and what it may use.

/// What a run may use.
#[derive(Clone, Copy, Debug)]
pub struct Limits {
    /// How many steps of a machine, or uses of a semantics' rules. Native code counts none.
    pub steps: Option<u64>,
    /// The most bytes of live data.
    pub max_heap: u64,
    /// About the most bytes for the calls in progress. Each engine has frames of its own size.
    pub max_stack: u64,
    /// A trace asks this at each step, and once it holds ends as it does at the limit on steps.
    pub is_out_of_time: fn() -> bool,
}

impl Limits {
    /// With the usual stack, and no limit on steps or time.
    pub fn new(max_heap: u64) -> Limits {
        Limits { steps: None, max_heap, max_stack: 1 << 30, is_out_of_time: || false }
    }

    /// Whether a run that has taken this many steps must stop.
    pub fn forbid_step_after(&self, steps: u64) -> bool {
        self.steps == Some(steps) || (self.is_out_of_time)()
    }
}

/// What a run starts with.
#[derive(Clone, Debug)]
pub struct Settings {
    /// The program's name, then its arguments.
    pub arguments: Vec<String>,
    /// Collect at every allocation, to flush out references that the collector was not told of.
    pub stress: bool,
    /// What the run may use.
    pub limits: Limits,
}

impl Settings {
    /// With no limit on steps.
    pub fn new(arguments: Vec<String>, max_heap: u64) -> Settings {
        Settings { arguments, stress: false, limits: Limits::new(max_heap) }
    }
}

/// A number of bytes, as messages give it.
pub struct Size(pub u64);

impl std::fmt::Display for Size {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        match self.0 {
            bytes if bytes >= 1 << 20 => write!(f, "{} MiB", bytes >> 20),
            bytes => write!(f, "{bytes} bytes"),
        }
    }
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
