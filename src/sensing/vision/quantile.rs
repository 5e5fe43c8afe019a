//! A quantile of many values, without sorting them.

/// The value that this `share` of the `values` lies below. `None` if there are none.
pub fn quantile(values: impl Iterator<Item = f32>, share: f32) -> Option<f32> {
    let mut values: Vec<f32> = values.collect();
    let rank = (values.len() as f32 * share) as usize;
    if rank < values.len() { Some(*values.select_nth_unstable_by(rank, f32::total_cmp).1) } else { None }
}
