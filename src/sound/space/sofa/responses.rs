//! Impulse responses from each of SOFA's kinds of data: FIR, with or without emitters, TF and SOS.

use anyhow::{Context, Result, bail, ensure};
use realfft::RealFftPlanner;
use realfft::num_complex::Complex32;

use super::arrays::{Array, Arrays};

/// A recursive filter's response is taken for this long.
const SECTIONS_RING_S: f32 = 0.012;
/// The delay added to a response made from a spectrum. Phase is often relative to the head's centre, which the
/// nearer ear leads by up to this much.
const LEAD_S: f32 = 0.001;
const MOST_TAPS: usize = 1 << 28;

pub struct Responses {
    pub rate_hz: f32,
    pub measurements: usize,
    pub emitters: usize,
    /// The responses' samples, ordered by measurement, then emitter, then ear, then time.
    pub taps: Vec<f32>,
}

/// The data's rows in the order of [`Responses::taps`].
struct Rows {
    measurements: usize,
    emitters: usize,
    length: usize,
    values: Vec<f32>,
}

impl Rows {
    /// SOFA 1 had the emitters before the samples, and SOFA 2 has them after.
    fn of(array: Array, has_emitters_first: bool) -> Result<Self> {
        let (measurements, ears, emitters, length) = match array.shape[..] {
            [measurements, ears, length] => (measurements, ears, 1, length),
            [measurements, ears, emitters, length] if has_emitters_first => (measurements, ears, emitters, length),
            [measurements, ears, length, emitters] => (measurements, ears, emitters, length),
            _ => bail!("its {} does not hold a response for each measurement and ear", array.name),
        };
        ensure!(ears == 2, "it has {ears} receivers, where a head has two ears");
        if emitters == 1 {
            return Ok(Self { measurements, emitters, length, values: array.values });
        }
        let value = |at: usize| {
            let (tap, ear, emitter) = (at % length, at / length % 2, at / (2 * length) % emitters);
            let within = if has_emitters_first { emitter * length + tap } else { tap * emitters + emitter };
            array.values[(2 * (at / (2 * length * emitters)) + ear) * length * emitters + within]
        };
        Ok(Self { measurements, emitters, length, values: (0..array.values.len()).map(value).collect() })
    }
}

impl Responses {
    pub fn read(arrays: &Arrays) -> Result<Self> {
        let has_emitters_first = arrays.attribute("DataType").is_some_and(|kind| kind.trim() == "FIRE");
        let rows = |array| Rows::of(array, has_emitters_first);
        let rate_hz = || checked(arrays.needed("Data.SamplingRate")?.values[0]);
        let (rate_hz, Rows { measurements, emitters, values: taps, .. }) =
            if let Some(array) = arrays.find("Data.IR")? {
                (rate_hz()?, rows(array)?)
            } else if let Some(array) = arrays.find("Data.SOS")? {
                let rate_hz = rate_hz()?;
                (rate_hz, of_sections(rows(array)?, (SECTIONS_RING_S * rate_hz) as usize)?)
            } else {
                let real = rows(arrays.find("Data.Real")?.context("it has no Data.IR, Data.SOS or Data.Real")?)?;
                of_spectra(real, &rows(arrays.needed("Data.Imag")?)?.values, &arrays.needed("N")?.values)?
            };
        Ok(Self { rate_hz, measurements, emitters, taps })
    }
}

fn checked(rate_hz: f32) -> Result<f32> {
    ensure!(
        (8000.0..=384_000.0).contains(&rate_hz),
        "its rate of {rate_hz} Hz is outside the limit of 8000 to 384000 Hz"
    );
    Ok(rate_hz)
}

fn room_for(rows: &Rows, length: usize) -> Result<Vec<f32>> {
    let count = (rows.values.len() / rows.length).saturating_mul(length);
    ensure!(count <= MOST_TAPS, "its responses would take more than the limit of 1 GiB");
    Ok(vec![0.0; count])
}

/// Impulse responses from cascades of second-order sections. Each section is b0, b1, b2, a0, a1 and a2.
fn of_sections(rows: Rows, length: usize) -> Result<Rows> {
    ensure!(rows.length.is_multiple_of(6), "its Data.SOS does not hold six numbers for each section");
    let mut values = room_for(&rows, length)?;
    for (taps, sections) in values.chunks_mut(length).zip(rows.values.chunks(rows.length)) {
        taps[0] = 1.0;
        for section in sections.as_chunks::<6>().0 {
            let [b0, b1, b2, _, a1, a2] = section.map(|factor| f64::from(factor / section[3]));
            let mut state = [0.0; 2];
            for tap in taps.iter_mut() {
                let input = f64::from(*tap);
                let output = b0 * input + state[0];
                state = [b1 * input - a1 * output + state[1], b2 * input - a2 * output];
                *tap = output as f32;
            }
        }
    }
    ensure!(values.iter().all(|tap| tap.abs() < 1e7), "the filters of its Data.SOS are not stable");
    Ok(Rows { length, values, ..rows })
}

/// Impulse responses from transfer functions, and their sample rate, which is twice the highest frequency.
/// Bins below the lowest frequency get its magnitude.
fn of_spectra(real: Rows, imaginary: &[f32], frequencies_hz: &[f32]) -> Result<(f32, Rows)> {
    ensure!(frequencies_hz.len() == real.length && imaginary.len() == real.values.len(), "its N does not fit its data");
    let &[lowest_hz, .., highest_hz] = frequencies_hz else { bail!("it has only one frequency") };
    let rate_hz = checked(2.0 * highest_hz)?;
    let step_hz = (highest_hz - lowest_hz) / (real.length - 1) as f32;
    let missing = (lowest_hz / step_hz).round();
    let is_even = (0..).zip(frequencies_hz).all(|(bin, hz)| (hz / step_hz - missing - bin as f32).abs() < 0.01);
    ensure!(
        is_even && (0.0..1e4).contains(&missing),
        "its frequencies are not in even steps from 0, so they give no impulse response"
    );
    let length = 2 * (missing as usize + real.length - 1);
    let inverse = RealFftPlanner::new().plan_fft_inverse(length);
    let mut values = room_for(&real, length)?;
    for (taps, (real, imaginary)) in
        values.chunks_mut(length).zip(real.values.chunks(real.length).zip(imaginary.chunks(real.length)))
    {
        let given = real.iter().zip(imaginary).map(|(&re, &im)| Complex32::new(re, im) / length as f32);
        let lowest = Complex32::from(real[0].hypot(imaginary[0]) / length as f32);
        let mut spectrum: Vec<Complex32> = std::iter::repeat_n(lowest, missing as usize).chain(given).collect();
        spectrum[0].im = 0.0;
        spectrum[length / 2].im = 0.0;
        inverse.process(&mut spectrum, taps)?;
        // What comes before the moment of arrival has wrapped round to the end.
        taps.rotate_right((length / 8).min((LEAD_S * rate_hz) as usize));
    }
    Ok((rate_hz, Rows { length, values, ..real }))
}
