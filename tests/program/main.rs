//! The real program, run as a user runs it. The tests that need the corpus or a virtual device are
//! ignored, and say so, unless `.ci/run` or `--ignored` asks for them.

mod analyze;
mod bad_input;
mod bodies;
mod cameras;
mod corpus;
#[cfg(feature = "window")]
mod desktop;
mod goals;
mod harness;
mod instrument;
mod laboratory;
mod listening;
mod live;
mod locate;
#[path = "../support/measure.rs"]
mod measure;
#[path = "../support/midi.rs"]
mod midi;
mod mirror;
mod models;
mod network;
mod ordinary;
mod osc_in;
mod outputs;
mod pacing;
mod people;
mod pictures;
mod poses;
mod receivers;
mod records;
mod rehab;
mod render;
mod report;
mod rooms;
mod samples;
#[cfg(feature = "window")]
mod screen_reader;
mod signals;
mod songs;
mod spatial;
mod speakers;
mod stage;
mod structure;
mod takes;
mod waiting;
#[cfg(feature = "window")]
mod window;
#[cfg(feature = "window")]
mod window_instrument;
#[cfg(feature = "window")]
mod window_listening;
#[cfg(feature = "window")]
mod window_people;
#[cfg(feature = "window")]
mod window_rehab;
#[cfg(feature = "window")]
mod window_stage;
#[cfg(feature = "window")]
mod window_worlds;
mod worlds;
