//! The sentence for each fault: what was found, what becomes of the rays, and any option that helps.

use super::entry::Damage;
use super::finding::{Doubt, Fault, Finding, GapContent, GapParameters};
use crate::archive::index::{Index, State};
use crate::archive::inflate::size_limit;
use crate::format::header::Content;
use crate::format::layout::WITHOUT_PARAMETERS;
use crate::format::params::{ALIGNED_SIZE, PACKED_SIZE};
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
            _ if entry.state == State::SetAside => ", so it is left out".into(),
            Fault::Checksum | Fault::TooLarge | Fault::OtherSize { .. } if ray_count > 0 => {
                format!(", so its {ray_count} rays read as no data")
            }
            _ => String::new(),
        };
        let others = match self.count - 1 {
            0 => String::new(),
            more => format!(", and likewise {more} more block(s) up to byte {}", self.bytes.end),
        };
        let fault = self.phrase(block, index, options);
        let remedy = self.remedy(block, index, options).map(|remedy| format!("; {remedy}"));
        let remedy = remedy.unwrap_or_default();
        format!("block {block} at byte {} {fault}{consequence}{others}{remedy}", entry.offset)
    }

    fn sentence_without_block(&self, options: &Options) -> String {
        match self.fault {
            Fault::Gap { content, parameters, ends_file } => {
                self.gap_sentence(content, parameters, ends_file)
            }
            Fault::GzipCut { stored_size } => format!(
                "the gzipped file is cut short at its byte {stored_size}, so blocks without a \
                 checksum of their own are unverified; if it is a copy, copy it again"
            ),
            Fault::GzipCorrupt => "the gzipped file is corrupt, so only blocks with a checksum of \
                                   their own are used; if it is a copy, copy it again"
                .into(),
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
            GapContent::Junk => "belong to no block that can be recognised, and are skipped",
        };
        let then = match ends_file {
            true => "the file ends there".into(),
            false => format!("reading goes on at byte {}", self.bytes.end),
        };
        let remark = match parameters {
            GapParameters::Nothing => "",
            GapParameters::Held => "; they held parameters, which are used if they are whole",
            GapParameters::AssumedUnchanged => {
                "; the radar's settings are assumed not to have changed there, so compare the rays \
                 before and after"
            }
        };
        let size = self.bytes.end - self.bytes.start;
        format!("{size} bytes at byte {} {what}; {then}{remark}", self.bytes.start)
    }

    /// 0 unless its segment's rays can be decoded.
    fn ray_size(&self, index: &Index) -> u64 {
        self.segment.map_or(0, |segment| index.segments[segment].ray_size())
    }

    /// Completes "block 3 at byte 80 ...".
    fn phrase(&self, block: usize, index: &Index, options: &Options) -> String {
        let entry = &index.blocks[block];
        let header = entry.header;
        let undecodable = || {
            let cause =
                self.segment.and_then(|segment| index.segments[segment].layout.as_ref().err());
            cause.map(ToString::to_string).unwrap_or_default()
        };

        match self.fault {
            Fault::Cut { at } => format!(
                "is cut short at byte {at}, as when recording or copying stops, or else its Length \
                 of {} is wrong",
                header.length
            ),
            Fault::EndsElsewhere { at } => format!(
                "ends at byte {at} and not where its Length of {} says, but passes its checksum and \
                 is used",
                header.length
            ),
            Fault::ImpossibleTime => {
                format!("has the impossible Time {}, which is ignored", header.time)
            }
            Fault::CompressedAsPlain => "is compressed, though its Type of 0 says otherwise".into(),
            Fault::ParametersAsOther => {
                format!("holds parameters, though its Type of {} says otherwise", header.code)
            }
            Fault::RaysAsOther => format!(
                "holds rays, though its Type of {} says otherwise, so they are left out",
                header.code
            ),

            Fault::NoWrapper => "should be compressed, but begins like neither gzip nor zlib data".into(),
            Fault::Checksum => "fails its checksum or cannot be decompressed".into(),
            Fault::InCorruptGzip => "lies in a corrupt gzipped file and has no checksum of its own".into(),
            Fault::TooLarge => {
                format!("holds more than the limit of {} bytes", size_limit(&header, options).0)
            }
            Fault::OtherSize { size } => format!(
                "decompresses to {size} bytes, not the {} that it states",
                u64::from(entry.ray_count) * self.ray_size(index)
            ),
            Fault::Unverified(doubt) => self.doubt_phrase(doubt, header.content()),

            Fault::NotWholeRays { size } => format!(
                "holds {size} bytes, which is not a whole number of rays of {} bytes",
                self.ray_size(index)
            ),
            Fault::DamagedInside => {
                format!("is damaged inside, and is left out after its first {} rays", entry.ray_count)
            }
            Fault::Zeroed => "has rays that were overwritten with zeros, so they read as no data".into(),
            Fault::NoParameters => "holds rays but has no readable parameters, so it is left out".into(),
            Fault::Undecodable => {
                format!("and the rest of its segment are left out, because {}", undecodable())
            }

            Fault::ShortParameters { size } => {
                format!("holds {size} bytes of parameters, where {ALIGNED_SIZE} are described")
            }
            Fault::SenselessParameters => {
                "holds parameters whose gate count, ranges and PRF make no sense in either byte order"
                    .into()
            }
            Fault::TooManySegments => {
                format!("would start more than {} segments", options.limits.segments)
            }
            Fault::TooManyGates => format!("is beyond a limit: {}", undecodable()),
            other => unreachable!("{other:?} befalls no block"),
        }
    }

    /// The option that would help, if one can in this file.
    fn remedy(&self, block: usize, index: &Index, options: &Options) -> Option<String> {
        let header = &index.blocks[block].header;
        let has_other_parameters = || index.segments.iter().any(|segment| segment.layout.is_ok());
        Some(match self.fault {
            Fault::TooLarge => {
                format!("the option {} raises the limit", size_limit(header, options).1)
            }
            Fault::OtherSize { size } if size.is_multiple_of(self.ray_size(index)) => {
                "the option measure_blocks=1 reads what it holds".into()
            }
            Fault::NoParameters if has_other_parameters() => {
                "the option reuse_params=1 decodes the rays with the last readable parameters, or \
                 else the first"
                    .into()
            }
            Fault::NoParameters => WITHOUT_PARAMETERS.into(),
            Fault::ShortParameters { size } if size == PACKED_SIZE as u64 => {
                "the option params_layout=packed reads them".into()
            }
            Fault::TooManySegments => {
                "the option max_segments raises the limit, and join=1 makes fewer".into()
            }
            _ => return None,
        })
    }

    fn doubt_phrase(&self, doubt: Doubt, content: Content) -> String {
        const NO_CHECKSUM: &str =
            "are kept but unverified, since they lie next to damage and have no checksum";
        match doubt {
            Doubt::DamageFollows if content == Content::Parameters => {
                format!("holds parameters that {NO_CHECKSUM}")
            }
            Doubt::DamageFollows => {
                format!("gives {} rays that {NO_CHECKSUM}", self.rays.end - self.rays.start)
            }
            Doubt::OtherParameters => {
                "is decoded with the parameters of other rays, as reuse_params=1 asks".into()
            }
            Doubt::GzipCut => {
                "is used but unverified, because the gzipped file has lost its checksum".into()
            }
            Doubt::Unfinished => {
                "is used but unverified, because its compression was never finished with a checksum"
                    .into()
            }
        }
    }
}
