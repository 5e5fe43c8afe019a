//! An hour of each world with four movers and the room, and of four players with routes, in simulated time.

use std::time::Instant;

use kinetone::bench::{Sound, resident_kb};

const PARTS: u32 = 6;
const PART_S: u32 = 600;
const PLAYERS: [&str; 2] = [
    "music.players=[{person=1,world='solo'},{person=2,world='piano'},{person=3,world='strings'},{person=4}]",
    "mapping.routes=[{from='mouth',to='brightness'},{from='mouth',to='vibrato'},{from='mouth',to='cc 2'},\
     {from='right_hand_y',to='room'}]",
];
/// The most of a core that they may take.
const MOST_PERCENT: f64 = 8.0;

fn main() -> anyhow::Result<()> {
    println!("world    load s  % of a core: first 10 min  last 10 min  memory kB: after 10 min  after 60");
    for world in ["piano", "strings", "drums", "band", "water", "song", "solo", "players"] {
        let start = Instant::now();
        let mut sound = if world == "players" { Sound::new("band", 4, &PLAYERS)? } else { Sound::new(world, 4, &[])? };
        // Fast enough to strike a drum.
        sound.pace = 4.0;
        let load_s = start.elapsed().as_secs_f64();
        let mut parts = Vec::new();
        for _ in 0..PARTS {
            let start = Instant::now();
            let mut sounding_s = 0;
            for _ in 0..PART_S {
                sounding_s += u32::from(sound.play_a_second()? > 0.001);
            }
            anyhow::ensure!(10 * sounding_s > 9 * PART_S, "{world} fell silent");
            parts.push((100.0 * start.elapsed().as_secs_f64() / f64::from(PART_S), resident_kb().unwrap_or(0)));
        }
        let [(first, first_kb), .., (last, last_kb)] = parts[..] else { continue };
        println!("{world:8} {load_s:6.2}  {first:25.1}  {last:11.1}  {first_kb:23}  {last_kb:8}");
        anyhow::ensure!(last_kb < first_kb + 1024, "memory grew");
        anyhow::ensure!(last < 1.5 * first, "it became slower");
        anyhow::ensure!(last < MOST_PERCENT, "it takes more than {MOST_PERCENT} % of a core");
    }
    Ok(())
}
