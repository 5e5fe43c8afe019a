//! Compares real models with Google's LiteRT, through `scripts/peers/litert-peer`.

use std::path::Path;
use std::process::Command;

use super::{InstructionSet, Network};

/// Of an output's largest value, or of 1 if that is more. The order of the sums alone causes up to a quarter of this.
const TOLERANCE: f32 = 5e-5;

/// Soft patches of colour with a little noise, in 0..1.
fn picture([height, width, channels]: [usize; 3]) -> Vec<f32> {
    let mut random = fastrand::Rng::with_seed(1);
    let mut values: Vec<f32> = (0..height * width * channels).map(|_| 0.45 + 0.05 * random.f32()).collect();
    for _ in 0..24 {
        let centre = [random.f32(), random.f32()];
        let radius = 0.03 + 0.2 * random.f32();
        let colour: Vec<f32> = (0..channels).map(|_| random.f32()).collect();
        for (index, pixel) in values.chunks_exact_mut(channels).enumerate() {
            let x = (index % width) as f32 / width as f32 - centre[0];
            let y = (index / width) as f32 / height as f32 - centre[1];
            let cover = (4.0 * (1.0 - x.hypot(y) / radius)).clamp(0.0, 0.8);
            for (value, tint) in pixel.iter_mut().zip(&colour) {
                *value += cover * (tint - *value);
            }
        }
    }
    values
}

/// Panics unless the wanted outputs agree with LiteRT's on every available instruction set. `python3` must have
/// the package ai-edge-litert.
pub fn assert_agrees_with_litert(model_file: &Path, wanted: &[usize]) {
    let model = model_file.display();
    let bytes = std::fs::read(model_file).unwrap_or_else(|error| panic!("cannot read {model}: {error}"));
    let input = picture(Network::from_tflite(&bytes, wanted).unwrap().input_shape());
    let folder = tempfile::tempdir().unwrap();
    let input_file = folder.path().join("input.f32");
    std::fs::write(&input_file, input.iter().flat_map(|value| value.to_le_bytes()).collect::<Vec<u8>>()).unwrap();
    let peer = Command::new("python3")
        .arg(Path::new(env!("CARGO_MANIFEST_DIR")).join("scripts/peers/litert-peer"))
        .arg("outputs")
        .args([model_file, &input_file, folder.path()])
        .output()
        .expect("python3 should start");
    assert!(peer.status.success(), "litert-peer failed: {}", String::from_utf8_lossy(&peer.stderr));
    for set in InstructionSet::available() {
        let mut network = Network::with_instructions(&bytes, wanted, set).unwrap();
        network.input_mut().copy_from_slice(&input);
        network.run();
        for &index in wanted {
            let file = std::fs::read(folder.path().join(format!("{index}.f32"))).unwrap();
            let expected: Vec<f32> = file.as_chunks().0.iter().map(|&bytes| f32::from_le_bytes(bytes)).collect();
            let what = format!("{model}, output {index}, {}", set.name());
            let error = super::reference::assert_close(network.output(index), &expected, TOLERANCE, &what);
            let largest = expected.iter().fold(0.0, |largest, value| value.abs().max(largest));
            println!("{what}: the largest error is {error:.1e}, in values up to {largest:.1e}");
        }
    }
}
