//! Sharing out triangles whose costs differ a millionfold.
//!
//! Rayon gives each thread a long run of items. The few large triangles of a plate with a thousand holes are
//! neighbours, so one thread would get them all.

use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use mortice_parallel::prelude::*;

use crate::Source;

/// The most triangles that a thread takes at a time.
const LONGEST_BATCH: usize = 64;

/// What `work` adds for each batch of `items`, which are in the order of their sources. Each thread has its own tools.
pub(crate) fn share_out<T: Sync, Tools, R: Send>(
    items: &[T],
    source: impl Fn(&T) -> Source,
    tools: impl Fn() -> Tools + Sync,
    work: impl Fn(&mut Tools, &[T], &mut Vec<R>) + Sync,
) -> Vec<R> {
    // The fewer triangles an operand has here, the larger they tend to be.
    let operands = items.chunk_by(|a, b| source(a).operand == source(b).operand);
    let batches: Vec<&[T]> = operands.flat_map(|all| all.chunks((all.len() / 16).clamp(1, LONGEST_BATCH))).collect();
    let next = AtomicUsize::new(0);
    let threads = (0..mortice_parallel::current_num_threads()).into_par_iter().with_max_len(1).map(|thread| {
        let (mut tools, mut results, mut done) = (tools(), Vec::new(), Vec::new());
        while let index = next.fetch_add(1, Relaxed)
            && let Some(batch) = batches.get(index)
        {
            mortice_parallel::checkpoint();
            let before = results.len();
            work(&mut tools, batch, &mut results);
            done.push((index, thread, results.len() - before));
        }
        (results.into_iter(), done)
    });
    let (mut results, done): (Vec<_>, Vec<_>) = threads.unzip();
    let mut done = done.concat();
    done.sort();
    let mut all = Vec::with_capacity(results.iter().map(ExactSizeIterator::len).sum());
    done.into_iter().for_each(|(_, thread, count)| all.extend(results[thread].by_ref().take(count)));
    all
}
