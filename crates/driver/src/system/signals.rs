//! Keeps signals from leaving temporary files behind.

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
    for signal in [SIGINT, SIGTERM, SIGHUP, SIGQUIT] {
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
