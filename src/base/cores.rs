//! Work shared among the machine's cores.

use std::sync::atomic::{AtomicUsize, Ordering};
use std::thread;

pub fn cores() -> usize {
    thread::available_parallelism().map_or(1, usize::from)
}

/// What `work` gives for each job, in their order. Each worker has a thread, and takes the next job when it is free.
pub fn share_out<J: Sync, W: Send, U: Send>(
    jobs: &[J],
    workers: &mut [W],
    work: impl Fn(&mut W, &J) -> U + Sync,
) -> Vec<U> {
    let next = AtomicUsize::new(0);
    let shift = |worker: &mut W| -> Vec<(usize, U)> {
        let taken = std::iter::repeat_with(|| next.fetch_add(1, Ordering::Relaxed));
        taken.map_while(|at| Some((at, work(worker, jobs.get(at)?)))).collect()
    };
    let mut done: Vec<(usize, U)> = thread::scope(|scope| {
        let threads: Vec<_> = workers.iter_mut().map(|worker| scope.spawn(|| shift(worker))).collect();
        threads
            .into_iter()
            .flat_map(|thread| thread.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic)))
            .collect()
    });
    done.sort_by_key(|&(at, _)| at);
    done.into_iter().map(|(_, result)| result).collect()
}
