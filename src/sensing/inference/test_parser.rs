//! Tiny files: sound, wrong, oversized, damaged and cut short.

use super::test_files::{INT8, TestFile};
use super::tflite::code;
use super::{InstructionSet, Network, reader, reference};

const SAME: i32 = 0;
const VALID: i32 = 1;
const RELU6: i32 = 3;
const SOFTMAX: usize = 25;

fn every_operator() -> Vec<u8> {
    let ramp = |count: usize| -> Vec<f32> { (0..count).map(|index| (index % 7) as f32 / 4.0 - 0.7).collect() };
    let mut file = TestFile::with_input(&[1, 6, 6, 3]);
    let padding = file.integers(&[0, 0, 1, 1, 1, 1, 0, 0]);
    let padded = file.operator(code::PAD, &[0, padding], &[], &[1, 8, 8, 3]);
    let filter = file.floats(&[4, 3, 3, 3], &ramp(108));
    let four = file.floats(&[4], &ramp(4));
    let stem = file.operator(code::CONV_2D, &[padded, filter, four], &[VALID, 2, 2, RELU6], &[1, 3, 3, 4]);
    let filter = file.floats(&[1, 3, 3, 4], &ramp(36));
    let spread = file.operator(code::DEPTHWISE_CONV_2D, &[stem, filter, four], &[SAME, 1, 1, 1, 0], &[1, 3, 3, 4]);
    let filter = file.sparse(&[4, 1, 1, 4], &[0, 1, 1, 3, 4], &[2, 0, 3, 1], &ramp(4));
    let mixed = file.operator(code::CONV_2D, &[spread, filter, four], &[SAME, 1, 1, 0], &[1, 3, 3, 4]);
    let sum = file.operator(code::ADD, &[mixed, stem], &[0], &[1, 3, 3, 4]);
    let bent = file.operator(code::PRELU, &[sum, four], &[], &[1, 3, 3, 4]);
    let pooled = file.operator(code::MAX_POOL_2D, &[bent], &[SAME, 2, 2, 2, 2, 0], &[1, 2, 2, 4]);
    let size = file.integers(&[4, 4]);
    let large = file.operator(code::RESIZE_BILINEAR, &[pooled, size], &[0, 0, 0, 1], &[1, 4, 4, 4]);
    let flat = file.operator(code::DEPTH_TO_SPACE, &[large], &[2], &[1, 8, 8, 1]);
    let [begin, end, strides] = [[0, 1, 2, 0], [1, 3, 6, 1], [1; 4]].map(|values| file.integers(&values));
    let cut = file.operator(code::STRIDED_SLICE, &[flat, begin, end, strides], &[], &[1, 2, 4, 1]);
    let list = file.operator(code::RESHAPE, &[cut], &[], &[1, 4, 2]);
    let joined = file.operator(code::CONCATENATION, &[list, list], &[1], &[1, 8, 2]);
    let axes = file.integers(&[1, 2]);
    let mean = file.operator(code::MEAN, &[bent, axes], &[], &[1, 4]);
    let weights = file.floats(&[2, 4], &ramp(8));
    let logits = file.operator(code::FULLY_CONNECTED, &[mean, weights, -1], &[], &[1, 2]);
    let scores = file.operator(code::LOGISTIC, &[logits], &[], &[1, 2]);
    file.bytes(&[joined, scores])
}

#[track_caller]
fn assert_refused(bytes: &[u8], wanted: &[usize], cause: &str) {
    let error = format!("{:#}", Network::from_tflite(bytes, wanted).err().expect("it should be refused"));
    assert!(error.contains(cause), "{error}");
}

/// Whatever loads must run, and compute what its graph says.
fn check_if_it_loads(bytes: &[u8], set: InstructionSet) -> bool {
    let Ok(mut network) = Network::with_instructions(bytes, &[0, 1], set) else { return false };
    let input: Vec<f32> = (0..network.input_mut().len()).map(|index| (index % 11) as f32 / 11.0).collect();
    network.input_mut().copy_from_slice(&input);
    network.run();
    let graph = reader::read_graph(bytes, &[0, 1]).unwrap();
    let expected = reference::evaluate(&graph, &input);
    // Damage can make a weight so large that rounding swamps the result.
    if expected.iter().flatten().all(|value| value.abs() < 100.0) {
        for index in [0, 1] {
            reference::assert_close(network.output(index), &expected[graph.outputs[index].unwrap()], 1e-4, set.name());
        }
    }
    true
}

#[test]
fn a_file_with_every_operator_runs() {
    for set in InstructionSet::available() {
        assert!(check_if_it_loads(&every_operator(), set));
    }
}

#[test]
fn sparse_half_precision_weights_are_unpacked() {
    let mut file = TestFile::with_input(&[1, 1, 1, 3]);
    let filter = file.sparse(&[3, 1, 1, 3], &[0, 2, 2, 3], &[0, 2, 1], &[0.5, 2.0, -1.0]);
    let output = file.operator(code::CONV_2D, &[0, filter], &[SAME, 1, 1], &[1, 1, 1, 3]);
    let mut network = Network::from_tflite(&file.bytes(&[output]), &[0]).unwrap();
    assert_eq!(network.input_shape(), [1, 1, 3]);
    network.input_mut().copy_from_slice(&[1.0, 10.0, 100.0]);
    network.run();
    assert_eq!(network.output(0), [200.5, 0.0, -10.0]);
}

#[test]
fn an_unknown_operator_matters_only_if_its_output_is_wanted() {
    let mut file = TestFile::with_input(&[1, 4]);
    let outputs = [code::LOGISTIC, SOFTMAX].map(|code| file.operator(code, &[0], &[], &[1, 4]));
    let bytes = file.bytes(&outputs);
    assert!(Network::from_tflite(&bytes, &[0]).is_ok());
    assert_refused(&bytes, &[1], "operator number 25 is not supported");
    assert_refused(&bytes, &[2], "no output 2");
}

#[test]
fn wrong_files_are_refused_with_the_cause() {
    assert_refused(b"", &[0], "not a TFLite model");
    assert_refused(b"<html>Not found</html>", &[0], "not a TFLite model");
    let connected = |weights: fn(&mut TestFile) -> i32| {
        let mut file = TestFile::with_input(&[1, 2]);
        let weights = weights(&mut file);
        let output = file.operator(code::FULLY_CONNECTED, &[0, weights], &[], &[1, 1]);
        file.bytes(&[output])
    };
    assert_refused(&connected(|file| file.tensor(&[1, 2], INT8, vec![1, 2])), &[0], "quantised");
    assert_refused(&connected(|file| file.floats(&[1, 2], &[1.0, f32::NAN])), &[0], "not a finite number");
    assert_refused(&connected(|file| file.floats(&[1, 2], &[1.0])), &[0], "2 weights are stored as 1");
    assert_refused(&connected(|file| file.floats(&[1, 3], &[1.0; 3])), &[0], "do not fit");
    assert_refused(&connected(|file| file.sparse(&[1, 1, 1, 2], &[0, 1], &[2], &[1.0])), &[0], "outside their tensor");
}

#[test]
fn small_files_that_ask_for_too_much_are_refused() {
    let chain = |shape: &[i32], length: usize, code: usize, options: &[i32]| {
        let mut file = TestFile::with_input(shape);
        let output = (0..length).fold(0, |input, _| file.operator(code, &[input], options, shape));
        file.bytes(&[output])
    };
    assert_refused(&chain(&[1, i32::MAX, i32::MAX, i32::MAX], 1, code::LOGISTIC, &[]), &[0], "values in a tensor");
    assert_refused(&chain(&[1, 1 << 20, 1, 1], 1, code::LOGISTIC, &[]), &[0], "rows in all layers");
    assert_refused(&chain(&[1, 512, 512, 16], 99, code::LOGISTIC, &[]), &[0], "values in all layers");
    assert_refused(&chain(&[1, 1024, 1024, 16], 2, code::LOGISTIC, &[]), &[0], "values held at once");
    assert_refused(&chain(&[1, 512, 512, 16], 9, code::MAX_POOL_2D, &[SAME, 1, 1, 16, 16]), &[0], "multiplications");
    assert_refused(&chain(&[1, 1], 3000, code::LOGISTIC, &[]), &[0], "3000 kinds of operator");
}

#[test]
fn a_file_cut_short_anywhere_is_refused() {
    let bytes = every_operator();
    for length in 8..bytes.len() {
        assert_refused(&bytes[..length], &[0, 1], "cut short");
    }
}

#[test]
fn a_damaged_file_is_refused_or_runs_correctly() {
    let sound = every_operator();
    let sets = InstructionSet::available();
    let mut random = fastrand::Rng::with_seed(1);
    let mut loaded = 0;
    for _ in 0..10_000 {
        let mut bytes = sound.clone();
        for _ in 0..random.usize(1..4) {
            let words = bytes.as_chunks_mut().0;
            let word = &mut words[random.usize(..words.len())];
            let old = i32::from_le_bytes(*word);
            let choices = [old.wrapping_add(1), old.wrapping_sub(1), old ^ (1 << random.u8(..32)), random.i32(-1..40)];
            *word = random.choice(choices).unwrap().to_le_bytes();
        }
        loaded += usize::from(check_if_it_loads(&bytes, *random.choice(&sets).unwrap()));
    }
    assert!((500..9500).contains(&loaded), "{loaded} loaded: the damage should lead both ways");
}
