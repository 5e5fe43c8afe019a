//! Runs the steps of a schedule: lends each its buffers, and calls its kernel.

use bytemuck::cast_slice_mut;

use super::layers::{Kernel, Layer};
use super::output::{Finish, Output};
use super::planes::{AlignedValues, Place, Planes};
use super::schedule::{Schedule, Step};
use super::simd::{Simd, vectorised};
use super::{patches, rearrange, resample};

pub fn run_all<S: Simd>(simd: S, layers: &[Layer], schedule: &Schedule, buffers: &mut [AlignedValues]) {
    for step in &schedule.steps {
        let buffer = schedule.places[step.layer].buffer;
        let mut target = std::mem::take(&mut buffers[buffer]);
        let tensors = Tensors { layers, places: &schedule.places, buffers };
        if layers[step.layer].is_dense() {
            tensors.write_dense(simd, step, &mut target);
        } else {
            tensors.write_planes(simd, step, &mut target);
        }
        buffers[buffer] = target;
    }
}

/// The results so far, by layer.
struct Tensors<'a> {
    layers: &'a [Layer],
    places: &'a [Place],
    buffers: &'a [AlignedValues],
}

impl<'a> Tensors<'a> {
    fn dense(&self, layer: usize) -> &'a [f32] {
        &self.buffers[self.places[layer].buffer][..self.layers[layer].shape.len()]
    }

    fn planes<S: Simd>(&self, layer: usize) -> Planes<'a, S::Vector> {
        let place = &self.places[layer];
        Planes {
            vectors: &self.buffers[place.buffer].vectors()[..place.blocks * place.plane_length],
            plane_length: place.plane_length,
            row_starts: &place.row_starts,
            shape: self.layers[layer].shape,
        }
    }

    fn write_dense<S: Simd>(&self, simd: S, step: &Step, target: &mut [f32]) {
        let layer = &self.layers[step.layer];
        if let Kernel::ToDense = layer.kernel {
            let input = self.planes::<S>(layer.inputs[0]);
            return vectorised!(simd, rearrange::to_dense::<S>(input, step.rows.clone(), target));
        }
        let mut length = 0;
        for &input in &layer.inputs {
            let part = self.dense(input);
            target[length..][..part.len()].copy_from_slice(part);
            length += part.len();
        }
        if let Kernel::Logistic = layer.kernel {
            for value in &mut target[..length] {
                *value = 1.0 / (1.0 + (-*value).exp());
            }
        }
    }

    /// Layers of one width have bands of one height, and rings hold whole bands, so no band wraps round its ring.
    fn output<S: Simd>(&self, simd: S, step: &Step, target: &'a mut [f32]) -> Output<'a, S> {
        let layer = &self.layers[step.layer];
        let place = &self.places[step.layer];
        let addend = layer.addend.map(|addend| self.planes::<S>(addend));
        Output {
            simd,
            shape: layer.shape,
            rows: step.rows.clone(),
            blocks: place.blocks,
            vectors: &mut cast_slice_mut(target)[place.row_starts[step.rows.start]..],
            plane_length: place.plane_length,
            addend: addend.map_or(&[], |addend| &addend.vectors[addend.row_starts[step.rows.start]..]),
            addend_plane_length: addend.map_or(0, |addend| addend.plane_length),
            finish: match (layer.ceiling, &layer.slopes) {
                (Some(ceiling), _) => Finish::Relu { ceiling },
                (None, Some(slopes)) => Finish::Prelu { slopes: slopes.vectors() },
                (None, None) => Finish::None,
            },
        }
    }

    fn write_planes<S: Simd>(&self, simd: S, step: &Step, target: &'a mut [f32]) {
        let layer = &self.layers[step.layer];
        let source = layer.inputs[0];
        let input = self.planes::<S>(source);
        let output = &mut self.output(simd, step, target);
        match layer.kernel {
            Kernel::Pointwise(ref pointwise) => pointwise.run(input, output),
            Kernel::Depthwise(ref depthwise) => depthwise.run(input, output),
            Kernel::Patches(window) => vectorised!(simd, patches::from_planes(window, input, output)),
            Kernel::PatchesOfDense(window) => {
                vectorised!(simd, patches::from_dense(window, self.dense(source), input.shape, output));
            }
            Kernel::MaxPool(window) => vectorised!(simd, resample::max_pool(window, input, output)),
            Kernel::Resize(resize) => vectorised!(simd, resize.run(input, output)),
            Kernel::Mean => vectorised!(simd, resample::mean(input, output)),
            Kernel::Copy => vectorised!(simd, rearrange::copy(input, output)),
            Kernel::Reframe { down, right } => vectorised!(simd, rearrange::reframe(down, right, input, output)),
            Kernel::DepthToSpace { side } => vectorised!(simd, rearrange::depth_to_space(side, input, output)),
            Kernel::ToPlanes => vectorised!(simd, rearrange::to_planes(self.dense(source), output)),
            Kernel::Input | Kernel::ToDense | Kernel::Join | Kernel::Logistic => unreachable!("these are dense"),
        }
    }
}
