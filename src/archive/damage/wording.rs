//! The sentence for each fault.

use super::entry::Damage;
use super::finding::{Doubt, Fault, Finding, GapContent, GapParameters};
use crate::archive::index::{Index, State};
use crate::archive::inflate::size_limit;
use crate::format::header::Content;
use crate::options::Options;

impl Finding {
    pub fn described(&self, index: &Index, options: &Options) -> Damage {
        Damage {
            kind: self.fault.kind(),
            bytes: self.bytes.clone(),
            block: self.block,
            segment: self.segment,
            rays: self.rays.clone(),
            message: self.sentence(index, options),
        }
    }

    pub fn sentence(&self, index: &Index, options: &Options) -> String {
        let Some(block) = self.block else { return self.sentence_without_block(options) };
        let entry = &index.blocks[block];
        let ray_count = self.rays.end - self.rays.start;
        let consequence = match self.fault {
            Fault::ImpossibleTime | Fault::ParametersAsOther | Fault::NoParameters => "".into(),
            _ if entry.state == State::SetAside => ", and is set aside".into(),
            Fault::Checksum | Fault::TooLarge | Fault::OtherSize { .. } if ray_count > 0 => {
                format!("; its {ray_count} rays are filled")
            }
            _ => String::new(),
        };
        let fault = self.phrase(block, index, options);
        format!("block {block} at byte {} {fault}{consequence}", entry.offset)
    }

    fn sentence_without_block(&self, options: &Options) -> String {
        match self.fault {
            Fault::Gap { content, parameters, ends_file } => {
                self.gap_sentence(content, parameters, ends_file)
            }
            Fault::GzipCut { stored_size } => format!(
                "the gzipped file is cut short at its byte {stored_size}; \
                 its uncompressed blocks are unverified"
            ),
            Fault::GzipCorrupt => {
                "the gzipped file is corrupt; only blocks with a checksum of their own are used"
                    .into()
            }
            Fault::BytesAfterGzip { count } => {
                format!("{count} bytes follow the end of the gzipped data and are ignored")
            }
            Fault::ListFull => format!(
                "there is more damage than the {} entries listed; the option max_damage raises the limit",
                options.limits.damage
            ),
            other => unreachable!("{other:?} befalls a block"),
        }
    }

    fn gap_sentence(
        &self,
        content: GapContent,
        parameters: GapParameters,
        ends_file: bool,
    ) -> String {
        let what = match content {
            GapContent::Zeros => "are zeros where a block header should be",
            GapContent::CutHeader => "are a block header cut short",
            GapContent::Junk => "belong to no block (a bad header, or junk)",
        };
        let then = match ends_file {
            true => "the file ends there".into(),
            false => format!("reading goes on at byte {}", self.bytes.end),
        };
        let remark = match parameters {
            GapParameters::Nothing => "",
            GapParameters::Held => "; they held parameters",
            GapParameters::AssumedUnchanged => {
                "; the headers do not tell whether the parameters changed there, \
                 and they are assumed not to have"
            }
        };
        let size = self.bytes.end - self.bytes.start;
        format!("{size} bytes at byte {} {what}; {then}{remark}", self.bytes.start)
    }

    /// Completes "block 3 at byte 80 ...".
    fn phrase(&self, block: usize, index: &Index, options: &Options) -> String {
        let entry = &index.blocks[block];
        let header = entry.header;
        let layout = self.segment.map(|segment| index.segments[segment].layout.as_ref());
        let ray_size = layout.and_then(Result::ok).map_or(0, |layout| layout.ray_size() as u64);
        let undecodable =
            || layout.and_then(Result::err).map(ToString::to_string).unwrap_or_default();

        match self.fault {
            Fault::Cut { at } => {
                format!("is cut short at byte {at}, or its Length {} is wrong", header.length)
            }
            Fault::EndsElsewhere { at } => format!(
                "passes its checksum, but ends at byte {at} and not where its Length {} says",
                header.length
            ),
            Fault::ImpossibleTime => format!("has the impossible Time {}, which is ignored", header.time),
            Fault::CompressedAsPlain => "is compressed, though its Type is 0".into(),
            Fault::ParametersAsOther => format!("holds parameters, though its Type is {}", header.code),
            Fault::RaysAsOther => {
                format!("holds rays, though its Type is {}; they are left out", header.code)
            }

            Fault::NoWrapper => "starts like neither gzip nor zlib data".into(),
            Fault::Checksum => "fails its checksum or does not inflate".into(),
            Fault::InCorruptGzip => "has no checksum, lies in a corrupt gzipped file".into(),
            Fault::TooLarge => {
                let (limit, option) = size_limit(&header, options);
                format!("holds more than the limit of {limit} bytes (the option {option} raises it)")
            }
            Fault::OtherSize { size } => format!(
                "inflates to {size} bytes, not the {} that it states \
                 (the option measure_blocks=1 goes by what it holds)",
                u64::from(entry.ray_count) * ray_size
            ),
            Fault::Unverified(doubt) => self.doubt_phrase(doubt, header.content()),

            Fault::NotWholeRays { size } => {
                format!("holds {size} bytes, not a whole number of rays of {ray_size}")
            }
            Fault::DamagedInside => {
                format!("is damaged inside, and is left out after its first {} rays", entry.ray_count)
            }
            Fault::Zeroed => "has rays that were overwritten with zeros; they are filled".into(),
            Fault::NoParameters => {
                "and any ray blocks after it have no readable parameters, and are left out \
                 (the option reuse_params=1 decodes them with the last readable ones, or else the first)"
                    .into()
            }
            Fault::Undecodable => format!("and any ray blocks after it are left out: {}", undecodable()),

            Fault::ShortParameters { size, layout } => {
                format!("holds {size} bytes, too few for parameters with params_layout={}", layout.name())
            }
            Fault::SenselessParameters => {
                "holds parameters whose bin count, ranges and PRF make no sense in either byte order \
                 (the option params_order reads them anyway)"
                    .into()
            }
            Fault::TooManySegments => format!(
                "would start more than {} segments; the option max_segments raises the limit, \
                 and join=1 makes fewer",
                options.limits.segments
            ),
            Fault::TooManyGates => format!("is beyond a limit: {}", undecodable()),
            other => unreachable!("{other:?} befalls no block"),
        }
    }

    fn doubt_phrase(&self, doubt: Doubt, content: Content) -> String {
        const NO_CHECKSUM: &str =
            "are unverified: no checksum vouches for them, and damage follows";
        match doubt {
            Doubt::DamageFollows if content == Content::Parameters => {
                format!("holds parameters that {NO_CHECKSUM}")
            }
            Doubt::DamageFollows => {
                format!("gives {} rays that {NO_CHECKSUM}", self.rays.end - self.rays.start)
            }
            Doubt::OtherParameters => {
                "and the blocks after it are decoded with other parameters, as reuse_params=1 asks"
                    .into()
            }
            Doubt::GzipCut => {
                "and the blocks after it are unverified: the gzipped file's checksum is gone".into()
            }
            Doubt::Unfinished => {
                "and any like it that follow are unverified: their streams were flushed and never \
                 finished, so they have no checksum"
                    .into()
            }
        }
    }
}
