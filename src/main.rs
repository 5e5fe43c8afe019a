//! The `kinetone` program.

fn main() -> std::process::ExitCode {
    kinetone::run()
}
