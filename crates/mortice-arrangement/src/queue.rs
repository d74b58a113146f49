//! Sharing out triangles whose costs differ a millionfold.
//!
//! Rayon gives each thread a long run of items. The few large triangles of a plate with a thousand holes are
//! neighbours, so one thread would get them all.

use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use mortice_parallel::prelude::*;

use crate::Source;

/// The fewest items in a parallel task, if each takes a few predicates. Fewer would not outweigh its scheduling.
pub(crate) const LIGHT_GRAIN: usize = 256;

/// The same if each may take a search or a triangulation.
pub(crate) const HEAVY_GRAIN: usize = 64;

/// An operand's triangles are cut into at least this many batches, so that threads can even out their costs.
const FEWEST_BATCHES: usize = 16;

/// The most triangles that a thread takes at a time. More would save little contention, and balance worse.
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
    let batches: Vec<&[T]> =
        operands.flat_map(|all| all.chunks((all.len() / FEWEST_BATCHES).clamp(1, LONGEST_BATCH))).collect();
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
