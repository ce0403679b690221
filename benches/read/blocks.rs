//! A file's blocks without the library: the floor, an uncompressed copy and longer ones.

use std::fs::File;
use std::io::{BufReader, BufWriter, Read, Seek, SeekFrom, Write};
use std::ops::Range;
use std::path::Path;
use std::sync::atomic::{AtomicUsize, Ordering};

use libdeflater::Decompressor;

fn field(header: &[u8], index: usize) -> u64 {
    u64::from_be_bytes(header[8 * index..][..8].try_into().unwrap())
}

/// Calls `visit` with the header and inflated payload of each block in `bytes`.
fn inflate_each(
    mut bytes: &[u8],
    inflater: &mut Decompressor,
    out: &mut Vec<u8>,
    mut visit: impl FnMut(&[u8], &[u8]),
) {
    while let Some((header, rest)) = bytes.split_at_checked(40) {
        let payload;
        (payload, bytes) = rest.split_at(field(header, 1) as usize);
        let size = u32::from_le_bytes(*payload.last_chunk().unwrap()) as usize;
        out.resize(size.max(out.len()), 0);
        inflater.gzip_decompress(payload, &mut out[..size]).unwrap();
        visit(header, &out[..size]);
    }
}

/// Runs of whole blocks, of about 128 KiB each.
fn runs(path: &Path) -> Vec<Range<u64>> {
    let (mut file, mut header) =
        (BufReader::with_capacity(16 << 10, File::open(path).unwrap()), [0; 40]);
    let (mut runs, mut position) = (Vec::<Range<u64>>::new(), 0);
    while file.read_exact(&mut header).is_ok() {
        file.seek_relative(field(&header, 1) as i64).unwrap();
        let end = position + 40 + field(&header, 1);
        match runs.last_mut() {
            Some(run) if end - run.start <= 128 << 10 => run.end = end,
            _ => runs.push(position..end),
        }
        position = end;
    }
    runs
}

/// Reads and inflates every block on all cores, checksums included, and decodes nothing.
pub fn floor(path: &Path) {
    let (runs, next) = (runs(path), AtomicUsize::new(0));
    let work = || {
        let (mut file, mut inflater) = (File::open(path).unwrap(), Decompressor::new());
        let (mut input, mut out) = (Vec::new(), Vec::new());
        while let Some(run) = runs.get(next.fetch_add(1, Ordering::Relaxed)) {
            input.resize((run.end - run.start) as usize, 0);
            file.seek(SeekFrom::Start(run.start))
                .and_then(|_| file.read_exact(&mut input))
                .unwrap();
            inflate_each(&input, &mut inflater, &mut out, |_, _| ());
        }
    };
    std::thread::scope(|scope| {
        for _ in 1..std::thread::available_parallelism().unwrap().get() {
            scope.spawn(work);
        }
        work();
    });
}

pub fn write_uncompressed(path: &Path, copy: &Path) {
    let mut file = BufWriter::new(File::create(copy).unwrap());
    let (mut position, mut last_params, mut last_block) = (0, 0, 0);
    inflate_each(
        &std::fs::read(path).unwrap(),
        &mut Decompressor::new(),
        &mut Vec::new(),
        |header, payload| {
            let (code, length) = (field(header, 0) - 10, payload.len() as u64);
            let header =
                [code, length, field(header, 2), last_params, last_block].map(u64::to_be_bytes);
            file.write_all(header.as_flattened()).and_then(|()| file.write_all(payload)).unwrap();
            last_params = if code == 1 { position } else { last_params };
            (last_block, position) = (position, position + 40 + length);
        },
    );
    file.into_inner().unwrap().sync_all().unwrap();
}

/// A recording `copies` times as long: each copy's blocks are dated after those of the last.
pub fn write_longer(path: &Path, long: &Path, copies: u64) {
    const TIME: usize = 2;
    let mut bytes = std::fs::read(path).unwrap();
    let next = |&start: &usize| Some(start + 40 + field(bytes.get(start..start + 40)?, 1) as usize);
    let headers: Vec<usize> =
        std::iter::successors(Some(0), next).take_while(|&start| start < bytes.len()).collect();
    let duration = field(&bytes[*headers.last().unwrap()..], TIME) - field(&bytes, TIME) + 1;

    let mut file = File::create(long).unwrap();
    for _ in 0..copies {
        file.write_all(&bytes).unwrap();
        for &start in &headers {
            let later = field(&bytes[start..], TIME) + duration;
            bytes[start + 8 * TIME..][..8].copy_from_slice(&later.to_be_bytes());
        }
    }
}

/// The file joined to itself ten times.
pub fn write_tenfold(path: &Path, long: &Path) {
    let bytes = std::fs::read(path).unwrap();
    let mut file = File::create(long).unwrap();
    (0..10).for_each(|_| file.write_all(&bytes).unwrap());
    file.sync_all().unwrap();
}
