//! The world outside: sound devices, stored files, and messages to and from other programs.

pub mod download;
pub mod osc_in;
pub mod send;
pub mod speakers;
pub mod store;
