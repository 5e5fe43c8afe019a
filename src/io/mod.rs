//! The world outside: sound devices, stored files, and messages to other programs.

pub mod download;
pub mod send;
pub mod speakers;
pub mod store;
