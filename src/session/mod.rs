//! Whole jobs: a live session, a file, a listening test, a report.

pub mod listen;
pub mod live;
pub mod offline;
mod pipeline;
pub mod report;
pub mod view;
