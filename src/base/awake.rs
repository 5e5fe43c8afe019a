//! Keeps the machine and its screen from going to sleep while people play, and touch no key.

use std::thread;

/// Until the program ends. Closing the lid, or asking for sleep, still works.
pub fn keep_the_machine() {
    keep(|builder| builder.idle(true));
}

#[cfg(feature = "window")]
pub fn keep_the_screen() {
    keep(|builder| builder.display(true));
    #[cfg(target_os = "linux")]
    let _ = thread::Builder::new().name("awake".into()).spawn(keep_a_bare_x_screen);
}

/// On a thread of its own, since the system may be slow to answer, and on Windows the request ends with its thread.
/// A system that has no such service is left as it is.
fn keep(ask: fn(&mut keepawake::Builder) -> &mut keepawake::Builder) {
    let _ = thread::Builder::new().name("awake".into()).spawn(move || {
        let mut builder = keepawake::Builder::default();
        builder.app_name("Kinetone").app_reverse_domain("Kinetone").reason("Somebody is playing");
        if let Ok(_request) = ask(&mut builder).create() {
            loop {
                thread::park();
            }
        }
    });
}

/// A kiosk has no desktop to ask, and its X server blanks the screen by itself.
#[cfg(all(feature = "window", target_os = "linux"))]
fn keep_a_bare_x_screen() -> anyhow::Result<()> {
    use x11rb::protocol::xproto::{ConnectionExt, ScreenSaver};

    const EVERY: std::time::Duration = std::time::Duration::from_secs(20);
    let (server, _) = x11rb::connect(None)?;
    loop {
        server.force_screen_saver(ScreenSaver::RESET)?.check()?;
        thread::sleep(EVERY);
    }
}
