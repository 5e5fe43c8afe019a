//! Whole jobs: a live session, a file, a listening test, a report.

pub mod listen;
pub mod live;
pub mod offline;
pub mod pipeline;
pub mod report;
pub mod view;
