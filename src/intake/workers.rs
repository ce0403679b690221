//! The threads of one large read.

use std::thread;

use super::ray_log::MOST_DEFAULT_LOG_BYTES;
use crate::error::Result;
use crate::memory::can_grow_by;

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

/// What a thread needs besides its stack and blocks. glibc maps 128 MiB to give it a heap.
const WORKER_HEAP: u64 = if cfg!(target_os = "linux") { 136 << 20 } else { 8 << 20 };
/// A worker holds a block inflated and stored, at up to twice that size, and copies both as they grow.
const COPIES_OF_A_BLOCK: u64 = 8;

/// The blocks of a read, and their sizes when inflated.
#[derive(Default)]
pub struct Workload {
    pub blocks: usize,
    pub bytes: u64,
    pub largest_block: u64,
    /// How many of the bytes the cache may come to hold.
    pub kept: u64,
}

/// How many threads to use for `load`, under the option `threads`.
pub fn worker_count(load: &Workload, threads: usize) -> usize {
    let worthwhile = (load.bytes + load.blocks as u64 * BYTES_PER_BLOCK_START) / BYTES_PER_WORKER;
    let affordable = WORKER_MEMORY / load.largest_block.max(1);
    let processors =
        || thread::available_parallelism().map_or(1, |count| count.get().min(MOST_DEFAULT_WORKERS));

    let wanted = match load.blocks.min(worthwhile.min(affordable) as usize) {
        0 | 1 => 1,
        useful if threads == 0 => useful.min(processors()),
        useful => useful.min(threads),
    };
    (2..=wanted).rfind(|&count| has_room_for(count, load)).unwrap_or(1)
}

/// Whether there is memory for all that `count` threads could come to hold.
///
/// Only a lone thread can run out safely. Among several, one may take the headroom that another
/// has just checked, and a thread that finds no memory as it starts aborts the process.
fn has_room_for(count: usize, load: &Workload) -> bool {
    let each = WORKER_STACK as u64 + WORKER_HEAP + COPIES_OF_A_BLOCK * load.largest_block;
    usize::try_from(count as u64 * each + load.kept + MOST_DEFAULT_LOG_BYTES).is_ok_and(can_grow_by)
}

/// Runs `work` on this thread and up to `count - 1` others, which have ended when this returns.
pub fn on_threads(count: usize, work: impl Fn() -> Result<()> + Sync) -> Result<()> {
    if count == 1 {
        return work();
    }
    thread::scope(|scope| {
        // A thread that cannot be started just leaves more to the others.
        let spawn = |_| {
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
