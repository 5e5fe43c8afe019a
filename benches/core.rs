//! The hot paths, one at a time.

use criterion::Criterion;
use kinetone::bench::{Microphones, Sound, Vision, Webcam};

fn main() {
    let mut criterion = Criterion::default().sample_size(20).configure_from_args();
    for (name, width, height) in [("1080p", 1920, 1080), ("480p", 640, 480)] {
        let mut vision = Vision::new(width, height);
        assert_eq!((0..30).map(|_| vision.track_frame().unwrap()).last(), Some(2));
        criterion
            .bench_function(&format!("vision/{name}/track a frame"), |bencher| bencher.iter(|| vision.track_frame()));
        criterion.bench_function(&format!("vision/{name}/read a frame once"), |bencher| {
            bencher.iter(|| vision.read_frame());
        });
    }
    for (name, compressed) in [("YUYV", false), ("MJPEG", true)] {
        let mut webcam = Webcam::new(compressed).unwrap();
        assert_eq!((0..30).map(|_| webcam.track_frame().unwrap()).last(), Some(2));
        criterion.bench_function(&format!("camera/{name}/decode and track a frame"), |bencher| {
            bencher.iter(|| webcam.track_frame());
        });
    }
    let mut microphones = Microphones::new().unwrap();
    criterion.bench_function("locate/a second of 8 channels", |bencher| bencher.iter(|| microphones.locate_a_second()));
    for movers in [1, 16] {
        let mut sound = Sound::new("default", movers, &[]).unwrap();
        criterion.bench_function(&format!("sound/a second of {movers} movers"), |bencher| {
            bencher.iter(|| sound.play_a_second());
        });
    }
    if let Ok(sofa) = std::env::var("KINETONE_SOFA") {
        let mut sound = Sound::new("default", 16, &["space.level=hrtf", &format!("space.sofa={sofa}")]).unwrap();
        criterion.bench_function("sound/a second of 16 movers with measured responses", |bencher| {
            bencher.iter(|| sound.play_a_second());
        });
    } else {
        println!("set KINETONE_SOFA to a SOFA file to time measured responses too");
    }
    criterion.final_summary();
}
