//! Linux, macOS and their relatives.

use std::ffi::OsString;
use std::os::unix::ffi::OsStringExt;
use std::os::unix::fs::PermissionsExt;
use std::os::unix::process::ExitStatusExt;
use std::path::Path;
use std::process::ExitStatus;
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering};
use std::sync::{Arc, LazyLock};

use signal_hook::consts::{SIGHUP, SIGINT, SIGQUIT, SIGTERM, SIGXFSZ};
use signal_hook::{flag, low_level};

/// Makes a write past the limit on a file's size fail as a full disk does, where it would end the process.
pub fn survive_large_files() {
    _ = flag::register(SIGXFSZ, Arc::default());
}

/// Leaves Ctrl-C to the processes that this one starts.
pub fn survive_ctrl_c() {
    _ = flag::register(SIGINT, Arc::default());
}

#[derive(Default)]
struct Watch {
    ends_at_once: Arc<AtomicBool>,
    caught: Arc<AtomicUsize>,
}

static WATCH: LazyLock<Watch> = LazyLock::new(|| {
    let watch = Watch::default();
    for signal in [SIGINT, SIGTERM, SIGHUP, SIGQUIT]
        .into_iter()
        .filter(|&signal| !cairn_runtime::os::is_ignored(signal))
    {
        _ = flag::register_conditional_default(signal, watch.ends_at_once.clone());
        _ = flag::register_usize(signal, watch.caught.clone(), signal as usize);
    }
    watch
});

/// Lets `work` clean up before a request to stop, such as Ctrl-C, takes effect. `work` can ask whether one has come.
pub fn deferring_interrupts<T>(work: impl FnOnce(&dyn Fn() -> bool) -> T) -> T {
    WATCH.ends_at_once.store(false, Ordering::SeqCst);
    let result = work(&|| WATCH.caught.load(Ordering::SeqCst) != 0);
    WATCH.ends_at_once.store(true, Ordering::SeqCst);
    if let signal @ 1.. = WATCH.caught.swap(0, Ordering::SeqCst) {
        _ = low_level::emulate_default_handler(signal as i32);
    }
    result
}

/// Whether a process was ended from outside, as by Ctrl-C.
pub fn was_interrupted(status: ExitStatus) -> bool {
    status.signal().is_some()
}

/// Makes temporary files that everyone may read, as far as the umask allows.
pub fn ordinary_files<'a, 'b>() -> tempfile::Builder<'a, 'b> {
    let mut builder = tempfile::Builder::new();
    builder.permissions(PermissionsExt::from_mode(0o666));
    builder
}

/// Makes temporary files that everyone may also run.
pub fn executable_files<'a, 'b>() -> tempfile::Builder<'a, 'b> {
    let mut builder = tempfile::Builder::new();
    builder.permissions(PermissionsExt::from_mode(0o777));
    builder
}

/// A name need not be UTF-8.
pub fn name_from_bytes(bytes: Vec<u8>) -> OsString {
    OsString::from_vec(bytes)
}

/// Splits a command line as a shell would. `None` if a quotation mark is not closed.
pub fn split_words(text: &str) -> Option<Vec<String>> {
    shlex::split(text)
}

/// The command that installs the `z3` program here.
pub fn z3_installation() -> &'static str {
    const MANAGERS: [(&str, &str); 6] = [
        ("/usr/bin/apt-get", "sudo apt-get install z3"),
        ("/usr/bin/dnf", "sudo dnf install z3"),
        ("/usr/bin/zypper", "sudo zypper install z3"),
        ("/usr/bin/pacman", "sudo pacman -S z3"),
        ("/sbin/apk", "apk add z3"),
        ("/usr/sbin/pkg", "pkg install z3"),
    ];
    if cfg!(target_os = "macos") {
        return "brew install z3";
    }
    let found = MANAGERS.iter().find(|(manager, _)| Path::new(manager).exists());
    found.map_or("pip install z3-solver", |(_, command)| command)
}
