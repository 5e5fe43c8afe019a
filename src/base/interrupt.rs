//! Ctrl-C and SIGTERM become a request to stop, so that files are closed or cleared away first.

use std::sync::atomic::{AtomicU32, Ordering};

use anyhow::{Result, ensure};

static SIGNALS: AtomicU32 = AtomicU32::new(0);
/// So many of them do not stop the work.
static SPARED: AtomicU32 = AtomicU32::new(0);

fn signalled() {
    // Somebody who asks a third time is not going to wait.
    if SIGNALS.fetch_add(1, Ordering::Relaxed) >= 2 {
        crate::base::console::release();
        std::process::exit(1);
    }
}

#[cfg(unix)]
pub fn listen() {
    use std::io::IsTerminal;

    use signal_hook::consts::{SIGHUP, SIGINT, SIGTERM, SIGXFSZ};
    // Under nohup a hang-up must stay ignored. A limit on the size of files is an error of the write, not the end of us.
    let mut wanted = vec![SIGINT, SIGTERM, SIGXFSZ];
    if std::io::stdin().is_terminal() || std::io::stderr().is_terminal() {
        wanted.push(SIGHUP);
    }
    if let Ok(mut signals) = signal_hook::iterator::Signals::new(wanted) {
        std::thread::spawn(move || {
            for signal in signals.forever() {
                if signal != SIGXFSZ {
                    signalled();
                }
            }
        });
    }
}

#[cfg(windows)]
pub fn listen() {
    let _ = ctrlc::set_handler(signalled);
}

pub fn requested() -> bool {
    SIGNALS.load(Ordering::Relaxed) > SPARED.load(Ordering::Relaxed)
}

/// From now on the first request is only for [`first_requested`]: it ends an endless input, and the work is finished.
pub fn end_the_input_first() {
    SPARED.store(1, Ordering::Relaxed);
}

/// For work that outlasts a request to stop: tells whether that has been repeated since now.
pub fn repeated_from_now() -> impl Fn() -> bool {
    let before = SIGNALS.load(Ordering::Relaxed).max(1);
    move || SIGNALS.load(Ordering::Relaxed) > before
}

pub fn first_requested() -> bool {
    SIGNALS.load(Ordering::Relaxed) > 0
}

/// For work that has nothing to keep if it is stopped.
pub fn check() -> Result<()> {
    ensure!(!requested(), "interrupted; nothing was written");
    Ok(())
}
