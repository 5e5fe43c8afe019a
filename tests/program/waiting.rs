//! Shell functions with which a test's script waits for the program.

/// - `told WORDS [TIMES]` waits for so many lines with these words in the file `log`.
/// - `recorded NAME SECONDS` waits until the track NAME.csv is that many whole seconds long.
/// - `recorded_more NAME SECONDS` waits until it has grown by that many.
pub const WAITING: &str = r#"
    told() { until [ "$(grep -cs "$1" log)" -ge "${2:-1}" ] 2>/dev/null; do sleep 0.1; done; }
    recorded_ms() { tail -n 2 "$1.csv" 2>/dev/null | awk -F, 'NR == 1 { ms = 1000 * $1 } END { print int(ms) }'; }
    recorded() { until [ "$(recorded_ms "$1")" -ge $((${3:-0} + 1000 * $2)) ]; do sleep 0.1; done; }
    recorded_more() { recorded "$1" "$2" "$(recorded_ms "$1")"; }
"#;
