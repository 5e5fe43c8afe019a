//! Outliving the X server.
//!
//! When its connection breaks, Xlib calls a handler and then ends the process, with the sound and any
//! recording. Killing the server shows it every time. Only a handler that never returns prevents that,
//! and there is no safe way to install one.

#![allow(unsafe_code)]

use std::ffi::c_int;

use x11_dl::xlib::{Display, Xlib};

extern "C" fn park_for_good(_: *mut Display) -> c_int {
    crate::base::console::say("the display was lost; carrying on without a window");
    loop {
        std::thread::park();
    }
}

/// The window's thread then sleeps for good, and the session ends the process as it does behind any blocked window.
pub fn survive_the_server() {
    if let Ok(xlib) = Xlib::open() {
        // SAFETY: `park_for_good` has the type that Xlib expects, lives for the whole program and does not touch the display.
        unsafe { (xlib.XSetIOErrorHandler)(Some(park_for_good)) };
    }
}
