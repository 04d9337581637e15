//! The limit that Linux's cgroups put on this process's memory. Past it nothing fails: the process is killed.

use std::fs;
use std::path::{Path, PathBuf};
use std::sync::LazyLock;

use super::system::installed_memory;

/// The least limit of this process's cgroup and those around it, if that is less than the machine has.
pub fn cgroup_limit() -> Option<u64> {
    static LIMIT: LazyLock<Option<u64>> = LazyLock::new(|| {
        let memberships = fs::read_to_string("/proc/self/cgroup").ok()?;
        let limits =
            limit_files(&memberships).filter_map(|file| fs::read_to_string(file).ok()?.trim().parse().ok());
        limits.min().filter(|&limit| limit < installed_memory())
    });
    *LIMIT
}

/// From lines of the form `ID:CONTROLLERS:PATH`. In a container the path may be the host's, so that only the
/// last of its files exists.
fn limit_files(memberships: &str) -> impl Iterator<Item = PathBuf> {
    let hierarchies = memberships.lines().filter_map(|line| {
        let (controllers, path) = line.split_once(':')?.1.split_once(':')?;
        let (mount, file) = match controllers {
            "" => ("/sys/fs/cgroup", "memory.max"),
            _ if controllers.split(',').any(|name| name == "memory") => {
                ("/sys/fs/cgroup/memory", "memory.limit_in_bytes")
            }
            _ => return None,
        };
        Some(
            Path::new(path.trim_start_matches('/'))
                .ancestors()
                .map(move |group| Path::new(mount).join(group).join(file)),
        )
    });
    hierarchies.flatten()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_enclosing_group_is_asked_in_both_versions() {
        let files = Vec::from_iter(limit_files("3:cpu:/x\n2:blkio,memory:/a\n0::/class/job\n"));
        let expected = [
            "memory/a/memory.limit_in_bytes",
            "memory/memory.limit_in_bytes",
            "class/job/memory.max",
            "class/memory.max",
            "memory.max",
        ];
        assert_eq!(files, expected.map(|file| Path::new("/sys/fs/cgroup").join(file)));
    }
}
