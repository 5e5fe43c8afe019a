//! Choosing who is followed, in the window.
