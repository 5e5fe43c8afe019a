//! Each way to hear the whole picture, from a 640x480 camera's buffers to samples.

use std::time::Instant;

use kinetone::bench::WholePicture;

const SECONDS: u32 = 60;

fn main() -> anyhow::Result<()> {
    for preset in ["scan", "scan-colour", "motiongram", "journey"] {
        let mut picture = WholePicture::new(preset)?;
        let start = Instant::now();
        for _ in 0..SECONDS {
            anyhow::ensure!(picture.play_a_second()? > 0.0, "{preset} is silent");
        }
        println!("{preset:12} {:.1} % of a core", 100.0 * start.elapsed().as_secs_f64() / f64::from(SECONDS));
    }
    Ok(())
}
