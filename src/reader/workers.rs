//! The threads of one large read.

use std::thread;

use crate::error::{Result, ensure_room_for};

/// The name of worker threads.
pub const WORKER_NAME: &str = "gamicscan";
const WORKER_STACK: usize = 1 << 20;

/// A thread is worth starting for this many inflated bytes.
const BYTES_PER_WORKER: u64 = 2 << 20;
/// Starting on a block, with its Huffman tables, takes about as long as inflating this many.
const BYTES_PER_BLOCK_START: u64 = 3 << 10;
/// What all workers together may hold when blocks are very large.
const WORKER_MEMORY: u64 = 256 << 20;
/// More threads than this are limited by memory bandwidth, and only add buffers.
const MOST_DEFAULT_WORKERS: usize = 32;

/// How many threads to use for `bytes` inflated bytes in `blocks` blocks, under the option `threads`.
pub fn worker_count(bytes: u64, blocks: usize, threads: usize) -> usize {
    let worthwhile = (bytes + blocks as u64 * BYTES_PER_BLOCK_START) / BYTES_PER_WORKER;
    let affordable = WORKER_MEMORY / (bytes / blocks as u64).max(1);
    let processors =
        || thread::available_parallelism().map_or(1, |count| count.get().min(MOST_DEFAULT_WORKERS));

    match blocks.min(worthwhile.min(affordable) as usize) {
        0 | 1 => 1,
        useful if threads == 0 => useful.min(processors()),
        useful => useful.min(threads),
    }
}

/// Runs `work` on this thread and up to `count - 1` others, which have ended when this returns.
pub fn on_threads(count: usize, work: impl Fn() -> Result<()> + Sync) -> Result<()> {
    if count == 1 {
        return work();
    }
    thread::scope(|scope| {
        // A thread that cannot be started just leaves more to the others.
        let spawn = |_| {
            ensure_room_for(WORKER_STACK).ok()?;
            let builder = thread::Builder::new().name(WORKER_NAME.into()).stack_size(WORKER_STACK);
            builder.spawn_scoped(scope, &work).ok()
        };
        let helpers: Vec<_> = (1..count).map_while(spawn).collect();

        let mut outcome = work();
        for helper in helpers {
            outcome =
                outcome.and(helper.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic)));
        }
        outcome
    })
}
