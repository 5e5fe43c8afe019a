//! A day of an installation, in simulated time. `cargo bench --bench soak -- HOURS` sets another length.

use kinetone::bench::resident_kb;

fn main() -> anyhow::Result<()> {
    let hours = std::env::args().find_map(|argument| argument.parse().ok()).unwrap_or(24);
    let mut results = Vec::new();
    println!("hour  memory kB  block us  vision us  track from sound ms  mover rows  recorded GB");
    kinetone::bench::soak(hours, |hour| {
        let (memory_kb, gigabytes) = (resident_kb().unwrap_or(0), hour.recorded_bytes as f64 / 1e9);
        let number = results.len() + 1;
        println!(
            "{number:4}  {memory_kb:9}  {:8.1}  {:9.1}  {:19.1}  {:10}  {gigabytes:11.1}",
            hour.block_us, hour.vision_us, hour.worst_step_ms, hour.movers_seen
        );
        results.push((memory_kb, hour));
    })?;
    let [(first_kb, first), .., (last_kb, last)] = &results[..] else { return Ok(()) };
    anyhow::ensure!(*last_kb < first_kb + 1024, "memory grew");
    anyhow::ensure!(last.block_us < 2.0 * first.block_us, "blocks became slower");
    anyhow::ensure!(last.movers_seen * 10 > first.movers_seen * 9, "it went deaf");
    anyhow::ensure!(results.iter().all(|(_, hour)| hour.worst_step_ms < 40.0), "sound and track fell out of step");
    Ok(())
}
