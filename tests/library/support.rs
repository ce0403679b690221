use gamicscan::{DamageKind, ErrorKind, NO_COUNT, Reader, Result};
use testkit::Writer;

pub fn try_open(bytes: &[u8], options: &str) -> Result<Reader> {
    Reader::from_bytes(bytes.to_vec(), &options.parse()?)
}

pub fn open(bytes: &[u8], options: &str) -> Reader {
    try_open(bytes, options).unwrap()
}

#[track_caller]
pub fn assert_fails<T>(result: Result<T>, kind: ErrorKind, names: &str) {
    let error = result.err().expect("a failure");
    assert_eq!(error.kind(), kind, "{error}");
    assert!(error.to_string().contains(names), "{error} does not name {names}");
}

pub fn values(reader: &Reader, segment: usize, name: &str) -> Vec<f32> {
    let segment = reader.segment(segment).unwrap();
    let mut values = vec![0.0; segment.ray_count() as usize * segment.gate_count().unwrap()];
    let _ = segment.read_moments(&[name], 0..segment.ray_count(), &mut values).unwrap();
    values
}

pub fn bits(values: &[f32]) -> Vec<u32> {
    values.iter().map(|value| value.to_bits()).collect()
}

/// One ray field through all segments.
pub fn field(reader: &Reader, name: &str) -> Vec<f64> {
    let with_rays = reader.segments().filter(|segment| segment.ray_count() > 0);
    with_rays
        .flat_map(|segment| segment.ray_field(name, 0..segment.ray_count()).unwrap().value)
        .collect()
}

pub fn damage_kinds(reader: &Reader) -> Vec<DamageKind> {
    reader.damage().iter().map(|damage| damage.kind).collect()
}

/// Checks that each ray that `reader` returns is one of `writer`'s, exactly, in order and under
/// the right settings, and returns their numbers.
pub fn surviving_rays(reader: &Reader, writer: &Writer, context: &str) -> Vec<usize> {
    let mut found: Vec<usize> = Vec::new();
    for segment in reader.segments().filter(|segment| segment.ray_count() > 0) {
        let (rays, gates) = (segment.ray_count() as usize, segment.gate_count().unwrap());
        let names: Vec<_> = segment.moments().unwrap().iter().map(|moment| moment.name()).collect();
        let mut counts = vec![0; names.len() * rays * gates];
        let _ = segment.read_counts(&names, 0..rays as u64, &mut counts).unwrap();
        let stamps = segment.ray_field("ITime", 0..rays as u64).unwrap().value;
        let times = segment.ray_field("time", 0..rays as u64).unwrap().value;
        for ray in 0..rays {
            let got: Vec<i32> =
                counts.chunks(gates).skip(ray).step_by(rays).flatten().copied().collect();
            if times[ray].is_nan() {
                assert!(
                    got.iter().all(|&count| count == NO_COUNT),
                    "{context}: a lost ray has values"
                );
                continue;
            }
            let from = found.last().map_or(0, |last| last + 1);
            let same = |number: &usize| {
                writer.rays[*number].counts == got
                    && writer.rays[*number].stamp as f64 == stamps[ray]
            };
            let number = (from..writer.rays.len()).find(same).unwrap_or_else(|| {
                panic!("{context}: ray {ray} was never written: {:?}", reader.damage())
            });
            let truth = &writer.rays[number];
            assert!(
                (times[ray] - truth.time).abs() < 1.0,
                "{context}: ray {number} is {} s off",
                times[ray] - truth.time
            );
            assert_eq!(
                segment.integer("u64HighPrf", 0).unwrap() as u64,
                writer.segments[truth.segment].prf,
                "{context}"
            );
            found.push(number);
        }
    }
    found
}

#[track_caller]
pub fn assert_whole(reader: &Reader, writer: &Writer, context: &str) {
    assert_eq!(
        surviving_rays(reader, writer, context),
        Vec::from_iter(0..writer.rays.len()),
        "{context}"
    );
    assert_eq!(reader.verify().unwrap().warning, None, "{context}");
}

/// Checks that every ray is within `tolerance` of its true time and later than the one before.
#[track_caller]
pub fn assert_true_times(reader: &Reader, writer: &Writer, tolerance: f64, context: &str) {
    let times = field(reader, "time");
    assert_eq!(times.len(), writer.rays.len(), "{context}");
    for (number, (time, ray)) in times.iter().zip(&writer.rays).enumerate() {
        let error = time - ray.time;
        assert!(error.abs() <= tolerance, "{context}: ray {number} is {error} s off");
    }
    assert!(times.is_sorted_by(|before, after| before < after), "{context}");
}
