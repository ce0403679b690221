//! A `Time` that stands still while rays go on says nothing of most of them.

use super::excerpt::{Block, Excerpt};
use super::line::{MICROSECONDS, Rate};
use super::rate::{SHORTEST_MEASURE, is_plausible};

/// Where `Time` moves elsewhere, it stood if it is shared by blocks that took this many seconds.
const LONGEST_SHARED: f64 = 20.0;

/// Leaves a `Time` that stood to one of its blocks. If it moves again, the writer had stalled and
/// the last is right; otherwise it stopped at the first.
pub fn drop_times(excerpt: &mut Excerpt) {
    let block_count = excerpt.blocks.len();
    let mut start = 0;
    while start < block_count {
        let time = excerpt.blocks[start].time;
        let count = excerpt.blocks[start..].iter().take_while(|block| block.time == time).count();
        let sharing = start..start + count;
        start = sharing.end;

        let longest = if count == block_count { SHORTEST_MEASURE } else { LONGEST_SHARED };
        if time.is_none()
            || count == 1
            || seconds_taken(excerpt, &excerpt.blocks[sharing.clone()]) <= longest
        {
            continue;
        }
        let kept = if sharing.end < block_count { sharing.end - 1 } else { sharing.start };
        for index in sharing.filter(|&index| index != kept) {
            excerpt.blocks[index].time = None;
            excerpt.blocks[index].time_stood = true;
        }
    }
}

/// From the end of the first of `blocks` to that of the last: the lesser of what the dwell time
/// and stamps in microseconds give.
fn seconds_taken(excerpt: &Excerpt, blocks: &[Block]) -> f64 {
    let first = blocks[0].rays.end - 1;
    let last = blocks[blocks.len() - 1].rays.end - 1;
    let microseconds = Rate::round(MICROSECONDS);

    let step = excerpt.usual_step.filter(|_| is_plausible(excerpt, first, microseconds));
    let paces = [blocks[0].dwell, step.map(|step| microseconds.seconds(step))];
    paces.into_iter().flatten().reduce(f64::min).unwrap_or(0.0) * excerpt.rays_between(first, last)
}
