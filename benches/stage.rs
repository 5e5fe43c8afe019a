//! The time to draw the stage at 1280x720, and its memory over a simulated day.

use std::time::{Duration, Instant};

use kinetone::bench::{StageShow, resident_kb};

const SIZE_PX: [u32; 2] = [1280, 720];
const WORLDS: [&str; 8] = ["default", "piano", "strings", "drums", "band", "water", "song", "solo"];
const MOST_MS: f64 = 8.0;
const FRAMES_A_MINUTE: u32 = 1800;

/// How long this thread has run, where the system tells, so that a busy machine does not count.
fn running_ms(start: Instant) -> f64 {
    // The count is brought up to date when the thread gives way.
    std::thread::sleep(Duration::from_micros(1));
    let counts = std::fs::read_to_string("/proc/thread-self/schedstat").unwrap_or_default();
    let running_ns = counts.split(' ').next().and_then(|count| count.parse::<f64>().ok()).filter(|&count| count > 0.0);
    running_ns.map_or(1000.0 * start.elapsed().as_secs_f64(), |count| count / 1e6)
}

/// The median of a second, once the stage has filled.
fn frame_ms(world: &str, look: &str, dancers: u32) -> anyhow::Result<f64> {
    let mut show = StageShow::new(world, look, dancers)?;
    for _ in 0..240 {
        show.step()?;
    }
    let (start, mut times_ms) = (Instant::now(), Vec::new());
    for _ in 0..31 {
        show.step()?;
        let before_ms = running_ms(start);
        std::hint::black_box(show.draw(SIZE_PX));
        times_ms.push(running_ms(start) - before_ms);
    }
    times_ms.sort_by(f64::total_cmp);
    Ok(times_ms[times_ms.len() / 2])
}

/// Every frame is played, with people who come and go, and two a minute are drawn.
fn memory_kb_each_hour() -> anyhow::Result<Vec<u64>> {
    let mut show = StageShow::new("band", "light", 0)?;
    let mut sizes_kb = Vec::new();
    for frame in 1..=24 * 60 * FRAMES_A_MINUTE {
        show.dancers = frame / FRAMES_A_MINUTE % 5;
        show.step()?;
        if frame % (FRAMES_A_MINUTE / 2) == 0 {
            show.draw(SIZE_PX);
        }
        if frame % (60 * FRAMES_A_MINUTE) == 0 {
            sizes_kb.extend(resident_kb());
        }
    }
    Ok(sizes_kb)
}

fn main() -> anyhow::Result<()> {
    let mut slowest_ms = 0.0f64;
    println!("ms a frame, with 0, 1 and 4 dancers:  camera | shadow | light");
    for world in WORLDS {
        print!("{world:8}");
        for look in ["camera", "shadow", "light"] {
            for dancers in [0, 1, 4] {
                let ms = frame_ms(world, look, dancers)?;
                slowest_ms = slowest_ms.max(ms);
                print!(" {ms:5.1}");
            }
            print!("  |");
        }
        println!();
    }
    if let [first_kb, .., last_kb] = memory_kb_each_hour()?[..] {
        println!("memory: {first_kb} kB after an hour, and {last_kb} kB after a day");
        anyhow::ensure!(last_kb < first_kb + 1024, "memory grew");
    }
    anyhow::ensure!(slowest_ms < MOST_MS, "a frame takes {slowest_ms:.1} ms");
    Ok(())
}
