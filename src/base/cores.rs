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
    let take_jobs = |worker: &mut W| {
        let mut results = Vec::new();
        loop {
            let at = next.fetch_add(1, Ordering::Relaxed);
            let Some(job) = jobs.get(at) else { return results };
            results.push((at, work(worker, job)));
        }
    };
    let mut done: Vec<(usize, U)> = thread::scope(|scope| {
        let threads: Vec<_> = workers.iter_mut().map(|worker| scope.spawn(|| take_jobs(worker))).collect();
        threads
            .into_iter()
            .flat_map(|thread| thread.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic)))
            .collect()
    });
    done.sort_by_key(|&(at, _)| at);
    done.into_iter().map(|(_, result)| result).collect()
}
