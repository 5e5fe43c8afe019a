//! Each of the body's models on each set of vector instructions: a line with its best and median milliseconds.
//! It times them as `scripts/peers/litert-peer` does, so that the two compare.

use std::time::Instant;

const RUNS: usize = 40;

fn main() -> anyhow::Result<()> {
    for mut inference in kinetone::bench::Inference::all()? {
        let mut times_ms = Vec::new();
        for _ in 0..RUNS {
            let start = Instant::now();
            inference.run();
            times_ms.push(1000.0 * start.elapsed().as_secs_f64());
        }
        times_ms.sort_by(f64::total_cmp);
        println!("{}\t{:.2}\t{:.2}", inference.name, times_ms[0], times_ms[RUNS / 2]);
    }
    Ok(())
}
